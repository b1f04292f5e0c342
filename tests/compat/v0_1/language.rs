use std::collections::HashMap;

use optiform::{Error, Family, Status, model};

use super::near;

#[test]
fn scalars_duals_and_activities() -> Result<(), Error> {
    let plan = model! {
        require linear;
        /// Made this week.
        var chairs, tables >= 0;
        let profit = 4 * chairs + 2 * tables;
        maximize profit;
        wood: 3 * chairs + 2 * tables <= 600;
        labour: 0 <= 4 * chairs + tables <= 400;
    }
    .solve()?;
    assert_eq!(plan.status(), Status::Optimal);
    near(plan.chairs, 40.0);
    near(plan.objective(), 640.0);
    near(plan.duals().unwrap().wood, 0.8);
    near(plan.activities().labour, 400.0);
    near(plan.reduced_costs().unwrap().tables, 0.0);
    Ok(())
}

#[test]
fn families_sets_filters_and_data() -> Result<(), Error> {
    let arcs = [("a", "b"), ("b", "c"), ("a", "c")];
    let room = HashMap::from([(("a", "b"), 5_u8), (("b", "c"), 3), (("a", "c"), 1)]);
    let best = model! {
        var 0 <= flow[(u, v) in arcs] <= room[&(u, v)];
        var stock[t in 0..3] >= 0, <= 10;
        let into[n in ["b", "c"]] = sum(flow[u, v] for (u, v) in arcs if v == n);
        let twice(e) = 2 * e;
        maximize twice(into["c"]) + stock[2];
        keep: into["b"] == flow["b", "c"];
        grow[t in 0..3]: stock[t] <= if t > 0 { stock[t - 1] } else { 0 } + { t % 2 } + 1 / 2;
        stock[t] <= 9 for t in 0..3;
    }
    .solve()?;
    near(best.objective(), 10.5);
    near(best.flow[("a", "b")], 3.0);
    near(best.duals().unwrap().grow[1], 1.0);
    assert_eq!((best.flow.get(("c", "a")), best.stock.len(), best.stock.as_slice().len()), (None, 3, 3));
    assert_eq!(best.flow.iter().map(|(arc, _)| arc).collect::<Vec<_>>(), arcs);
    Ok(())
}

model! {
    pub fn share(projects: &[String], budget: f64) -> Model<Shares> {
        var amount[p: String in projects] >= 0;
        maximize min(amount[p] for p in projects);
        total: sum(amount[p] for p in projects) <= budget;
    }
}

#[test]
fn the_item_form_names_its_types() -> Result<(), Error> {
    let projects = ["roof".to_owned(), "road".to_owned()];
    let first: Shares = share(&projects, 10.0).solve()?;
    let second = share(&projects, 12.0).warm_start(&first).solve()?;
    let (amounts, duals): (&Family<(String,)>, &SharesConstraints) = (&second.amount, second.duals().unwrap());
    let _: Option<&SharesVariables> = second.reduced_costs();
    near(amounts["roof"], 6.0);
    near(duals.total, 0.5);
    let json = serde_json::to_value(&second).unwrap();
    assert_eq!(json["status"], "optimal");
    near(json["objective"].as_f64().unwrap(), 6.0);
    Ok(())
}

#[test]
fn integers_logic_and_lazy_rows() -> Result<(), Error> {
    let best = model! {
        var n: int >= 0, <= 9;
        var open: bool;
        var 0 <= x <= 8;
        maximize 2 * n + x - 3 * open;
        !open => x == 0;
        n <= 2 || n + x <= 7;
    }
    .gap(0.0)
    .solve()?;
    assert_eq!((best.n, best.open), (7_i64, false));
    let cut = model! {
        var x[i in 0..3] <= 5;
        maximize sum(x[i] for i in 0..3);
        lazy cap[i in 0..3 if x[i] > 2.0]: x[i] <= 2;
    };
    near(cut.solve()?.objective(), 6.0);
    Ok(())
}

#[test]
fn nonlinear_classes() -> Result<(), Error> {
    near(model! { var x, y, start = -1; minimize 100 * (y - x^2)^2 + (1 - x)^2; }.solve()?.x, 1.0);
    near(model! { var x, start = 1; minimize x.exp() - 2 * ln(x.exp()); }.solve()?.x, 2_f64.ln());
    let root = model! { var x, start = 1; x^2 == 2; }.solve()?;
    assert_eq!(root.status(), Status::Satisfied);
    near(root.x, 2_f64.sqrt());
    near(model! { var x, y; maximize 3 * x + 4 * y; norm(x, y) <= 1; }.solve()?.objective(), 5.0);
    near(model! { var x; minimize abs(x - 1) + max(x, 3 - x); }.solve()?.objective(), 2.0);
    assert_eq!(model! { var n: int; minimize (n - 2.4)^2; }.solve()?.n, 2);
    Ok(())
}
