//! The standard and the equational form.

use optiform::model;
use optiform::nalgebra::DMatrix;

use crate::support::assert_close;

model! {
    fn mixed() -> Model<Mixed> {
        var x;
        var 1 <= y <= 4;
        var z <= 2;
        minimize x + 2 * y - z + 5;
        floor: x + y >= 3;
        link: x - z == 1;
        band: 0 <= y + z <= 8;
    }
}

#[test]
fn the_standard_form_has_only_upper_limits() {
    let form = mixed().standard_form().unwrap();
    let expected = "\
maximize -x_plus + x_minus - 2 y_shifted - z_mirrored - 5
subject to
  floor: -x_plus + x_minus - y_shifted <= -2
  link_lower: -x_plus + x_minus - z_mirrored <= -3
  link_upper: x_plus - x_minus + z_mirrored <= 3
  band_lower: -y_shifted + z_mirrored <= 3
  band_upper: y_shifted - z_mirrored <= 5
  y_upper: y_shifted <= 3
  x_plus, x_minus, y_shifted, z_mirrored >= 0
";
    assert_eq!(form.to_string(), expected);
    assert_eq!(
        form.a().to_dense().rows(0, 2),
        DMatrix::from_row_slice(2, 4, &[-1., 1., -1., 0., -1., 1., 0., -1.])
    );
    assert_eq!(form.b().as_slice(), [-2.0, -3.0, 3.0, 3.0, 5.0, 3.0]);
    assert_eq!(
        (form.c().as_slice(), form.constant()),
        (&[-1.0, 1.0, -2.0, -1.0][..], -5.0)
    );
}

#[test]
fn the_equational_form_names_its_slacks() {
    let expected = "\
maximize -x_plus + x_minus - 2 y_shifted - z_mirrored - 5
subject to
  floor: x_plus - x_minus + y_shifted - floor_surplus = 2
  link: x_plus - x_minus + z_mirrored = 3
  band_lower: y_shifted - z_mirrored - band_lower_surplus = -3
  band_upper: y_shifted - z_mirrored + band_upper_slack = 5
  y_upper: y_shifted + y_upper_slack = 3
  x_plus, x_minus, y_shifted, z_mirrored, floor_surplus, band_lower_surplus, band_upper_slack, y_upper_slack >= 0
";
    assert_eq!(mixed().equational_form().unwrap().to_string(), expected);
}

#[test]
fn points_and_duals_map_back() {
    let model = model! { var x; var y <= 1; minimize 2 * x + 3 * y + 1; x + y >= -4; -9 <= x - y <= 2; y - x <= 6; };
    for form in [
        model.standard_form().unwrap(),
        model.equational_form().unwrap(),
    ] {
        let solution = form.to_program().solve().unwrap();
        assert_close!(form.model_point(solution.values()).unwrap(), [-1.0, -3.0]);
        assert_close!(
            form.model_duals(solution.duals().unwrap()).unwrap(),
            [2.5, -0.5, 0.0]
        );
        assert_close!([form.model_objective(solution.objective())], [-10.0]);
        assert_eq!((form.model_point(&[]), form.model_duals(&[])), (None, None));
    }
}

#[test]
fn an_invented_name_gives_way_to_the_users() {
    let form = model! { var x[i in 0..1]; var cap_slack >= 0; cap: x[0] <= cap_slack; }
        .equational_form()
        .unwrap();
    assert_eq!(
        form.column_names(),
        ["x_plus[0]", "x_minus[0]", "cap_slack", "cap_slack_2"]
    );
}
