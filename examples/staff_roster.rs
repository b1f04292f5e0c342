//! A week's roster, from a CSV table of who can work when.

use optiform::model;

const STAFF: &str = "name,wage,most shifts,senior,days off
Ada,120,5,yes,Sun
Ben,95,5,no,Sat Sun
Cleo,125,5,yes,Mon
Dev,90,4,no,
Eli,100,5,no,Wed
Fay,130,5,yes,
";
const DAYS: [&str; 7] = ["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"];

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Shift {
    Early,
    Late,
}

struct Person {
    name: String,
    wage: f64,
    most_shifts: u32,
    is_senior: bool,
    days_off: String,
}

fn read_staff(text: &str) -> anyhow::Result<Vec<Person>> {
    let person = |row: csv::Result<csv::StringRecord>| {
        let row = row?;
        let (name, days_off) = (row[0].to_owned(), row[4].to_owned());
        Ok(Person {
            name,
            wage: row[1].parse()?,
            most_shifts: row[2].parse()?,
            is_senior: &row[3] == "yes",
            days_off,
        })
    };
    csv::Reader::from_reader(text.as_bytes())
        .records()
        .map(person)
        .collect()
}

/// A day, a shift, and who works it.
type Duty = (usize, Shift, String);

/// The cost, and all duties.
fn roster(staff: &[Person]) -> anyhow::Result<(f64, Vec<Duty>)> {
    let shifts = [Shift::Early, Shift::Late];
    let plan = model! {
        var works[name in staff.iter().map(|p| p.name.clone()), day in 0..7, shift in shifts]: bool;
        minimize sum(p.wage * works[p.name, day, s] for p in staff, day in 0..7, s in shifts);

        cover[day in 0..7, s in shifts]: sum(works[p.name, day, s] for p in staff) >= if s == Shift::Late { 2 } else { 1 };
        senior[day in 0..7]: sum(works[p.name, day, Shift::Late] for p in staff if p.is_senior) >= 1;
        sum(works[p.name, day, s] for day in 0..7, s in shifts) <= p.most_shifts for p in staff;
        sum(works[p.name, day, s] for s in shifts) <= if p.days_off.contains(DAYS[day]) { 0 } else { 1 } for p in staff, day in 0..7;
        works[p.name, day, Shift::Late] => works[p.name, day + 1, Shift::Early] == 0 for p in staff, day in 0..6;
    }
    .solve()?;
    let mut duties: Vec<_> = plan
        .works
        .iter()
        .filter(|(_, works)| *works)
        .map(|((name, day, shift), _)| (day, shift, name))
        .collect();
    duties.sort_by_key(|duty| (duty.0, duty.1 == Shift::Late));
    Ok((plan.objective(), duties))
}

fn main() -> anyhow::Result<()> {
    let (cost, duties) = roster(&read_staff(STAFF)?)?;
    duties
        .iter()
        .for_each(|(day, shift, name)| println!("{} {shift:?}: {name}", DAYS[*day]));
    println!("wages: {cost}");
    Ok(())
}

/// Of 21 shifts, the juniors take all 14 that they may, and the two cheaper seniors the rest.
#[test]
fn the_cheapest_staff_cover_the_week() {
    let (cost, duties) = roster(&read_staff(STAFF).unwrap()).unwrap();
    assert_eq!(
        (cost, duties.len()),
        (4.0 * 90.0 + 5.0 * (95.0 + 100.0 + 120.0) + 2.0 * 125.0, 21)
    );
}
