//! The LP format, as tools write it and as people type it.

use optiform::{Error, LinearProgram, model};

use crate::support::{assert_close, message, references};

const PLAIN: &str = "Maximize\n profit: 4 x + 2 y\nSubject To\n wood: 3 x + 2 y <= 600\n labour: 4 x + y <= 400\nEnd\n";

fn optimum(text: &str) -> f64 {
    LinearProgram::from_reader(text.as_bytes())
        .and_then(|program| program.solve())
        .unwrap_or_else(|e| panic!("{text}: {e}"))
        .objective()
}

#[test]
fn every_spelling_gives_the_same_optimum() {
    for text in [
        PLAIN.to_lowercase(),
        PLAIN.to_uppercase(),
        PLAIN.replace('\n', "\r\n"),
        PLAIN.replace('\n', "\r"),
        PLAIN.replace(' ', "\t"),
        PLAIN.replace('\n', " "),
        format!("\u{feff}\\* Made by hand *\\\n{}", PLAIN.trim_end()),
        PLAIN.replace('\n', " \\ a comment: x <= 1\n\n"),
        PLAIN.replace("Subject To", "s.t.").replace("Maximize", "max:"),
        PLAIN.replace("Subject To", "such that").replace("profit:", ""),
        PLAIN.replace("<=", "=<"),
        PLAIN.replace("<=", "<"),
        PLAIN.replace("<=", "≤"),
        PLAIN.replace("600", "6D2").replace("3 x", "0.3d+1 x").replace("400", "4.e2"),
        PLAIN.replace(" x", "x").replace(" + ", "+").replace("3x", "3*x"),
        PLAIN.replace("3 x + 2 y", "x + y\n + 2 x - - y"),
        PLAIN.replace("3 x + 2 y <= 600", "3 x + 100 + 2 y <= 700"),
        PLAIN.replace("3 x + 2 y <= 600", "600 >= 3 x + 2 y"),
        PLAIN.replace("3 x + 2 y <= 600", "-inf <= 3 x\n + 2 y <= 600"),
        PLAIN.replace("3 x + 2 y <= 600", "3 x <= 600 - 2 y"),
        PLAIN.replace("labour: 4 x + y <= 400", "-4 x - y >= -400"),
        PLAIN.replace(" x", " x[1,-2]").replace(" y", " bin"),
        PLAIN.replace("End", "Bounds\n x <= +Inf\n -infinity <= y <= 1e30\n 0 <= x\n z Free\nGenerals\n x\nBinaries\nSemi-Continuous\nSOS\nEnd"),
        PLAIN.replace(" labour", "Lazy Constraints\n labour"),
    ] {
        assert_close!([optimum(&text)], [640.0]);
    }
}

#[test]
fn bounds_domains_constants_and_squares_are_read() {
    let with = |ending: &str| optimum(&PLAIN.replace("End", &format!("{ending}\nEnd")));
    assert_close!(
        [
            with("Bounds\n y = 0"),
            with("Bounds\n 10 >= x\n -5 <= y <= 0.5\nGeneral\n y"),
            with("Binary x y")
        ],
        [400.0, 40.0, 6.0]
    );
    assert_close!(
        [optimum(
            "min\n 7 - 3 x + [ 2 x ^ 2 + 2 x * y + 2 y^2 ]/2\nbounds\n y free\nend"
        )],
        [4.0],
        1e-8
    );
    assert_close!(
        [optimum("max\n obj: 2 x - [ x * x ]\nst\nend")],
        [1.0],
        1e-8
    );
}

#[test]
fn what_cannot_be_solved_or_understood_is_named_with_its_line() {
    for (from, to, expected) in [
        ("End\n", "", "line 5: the file ends before `End`"),
        (
            "End",
            "End\n x <= 1",
            "line 7: expected nothing after `End`, found \"x\"",
        ),
        (
            "End",
            "Partial Integers\n x > 3\nEnd",
            "line 7: the file has partial integers, which are not read",
        ),
        (
            "End",
            "General Constraints\n g: x = MAX ( y , 2 )\nEnd",
            "line 7: of the general constraints, only indicators are read",
        ),
        (
            "End",
            "SOS\n s: S1:: x:1 x:2\nEnd",
            "line 7: the set has \"x\" twice",
        ),
        (
            "End",
            "SOS\n s: S3:: x:1 y:2\nEnd",
            "line 7: expected `S1::` or `S2::`, found \"S3\"",
        ),
        (
            "labour:",
            "labour: b = 1 ->",
            "line 5: \"b\" switches an indicator constraint, so it must be a binary",
        ),
        (
            "4 x + y",
            "x ^ 3",
            "line 5: expected the exponent 2, found \"3\"",
        ),
        (
            "4 x + y",
            "4 x y",
            "line 5: expected a sign or a comparison, found \"y\"",
        ),
        (
            "4 x + y",
            "x + 2d1",
            "line 5: \"d1\" may be an exponent or a variable; put a blank before it, or use `e`",
        ),
        ("4 x + y", "1e999 x", "line 5: \"1e999\" is not finite"),
        (
            "4 x + y",
            "1 >= x",
            "line 5: a range needs a number on each end, and comparisons that point the same way",
        ),
        (
            "wood: 3 x + 2 y <= 600\n",
            "600 >= 3 x + 2 y\n - x >= -50\n",
            "line 5: this line may go on with the one before or be a constraint of its own; name every constraint",
        ),
        (
            "400",
            "NaN",
            "line 5: \"NaN\" cannot be a coefficient or a variable",
        ),
        (
            "400",
            "1,000",
            "line 5: \"1,000\" is not a number; write a plain decimal, such as 1500 or 0.5",
        ),
    ] {
        assert_eq!(
            message(LinearProgram::from_lp(&PLAIN.replace(from, to))),
            expected
        );
    }
}

#[test]
fn what_could_pass_for_another_model_is_refused_with_its_line() {
    for (from, to, line, cause) in [
        ("400", "800/2", 5, "is not a number"),
        ("400", "800 /2", 5, "a fraction as a decimal"),
        ("400", "50%", 5, "is not a number"),
        ("400", "50 %", 5, "right sides only"),
        ("400", "1_000", 5, "is not a number"),
        ("400", "1'000", 5, "is not a number"),
        ("400", "1 000", 5, "without blanks"),
        ("400", "400 kg", 5, "right sides only"),
        ("400", "4k", 5, "right sides only"),
        ("400", "LIMIT", 5, "right sides only"),
        ("400", "\u{2013}400", 5, "right sides only"),
        ("400", "400;", 5, "is not a number"),
        ("400", "4d2\n d2 >= 1", 5, "a multiple of \"d2\""),
        ("4 x + y <= 400", "x + y = s1", 5, "makes an ordered set"),
        ("4 x + y", "x/2 + y", 5, "another variable than \"x\""),
        ("4 x + y", "x\u{b2} + y", 5, "another variable than \"x\""),
        ("4 x + y", "4 (x + y)", 5, "another variable than \"x\""),
        ("4 x + y", "3/2x + y", 5, "is not a number"),
        ("4 x + y", "2e1 + e1", 5, "a multiple of \"e1\""),
        ("4 x + 2 y", "4 x + 2 y;", 2, "another variable than \"y\""),
        (
            "2 y\nSubject To\n",
            "2\n gen\nSubject To\n gen <= 1\n",
            3,
            "may be a keyword",
        ),
        (
            "profit: 4 x + 2 y\nSubject To\n",
            "gen\nSubject To\n gen <= 1\n",
            2,
            "may be a keyword",
        ),
        (
            "End",
            "Generals\n x, y\nEnd",
            7,
            "another variable than \"x\"",
        ),
        (
            "End",
            "Generals\n x,y\nEnd",
            7,
            "another variable than \"x\"",
        ),
        (
            "End",
            " bin <= 3\nGenerals\nbin\nx\nEnd",
            8,
            "indent the variables",
        ),
    ] {
        let found = message(LinearProgram::from_lp(&PLAIN.replacen(from, to, 1)));
        assert!(
            found.starts_with(&format!("line {line}: ")) && found.contains(cause),
            "{to}: {found}"
        );
    }
}

#[test]
fn a_variable_may_be_named_as_a_keyword() {
    for name in [
        "gen", "bin", "int", "end", "st", "bound", "semi", "sos", "min", "S1",
    ] {
        let text = "Maximize\n gain: 3 v + 2 y\nSubject To\n room: 2 v + y <= 4.5\n y + 2 z = v\nBounds\n v <= 9\nGenerals\n v\n y\nEnd";
        assert_close!([optimum(&text.replace(" v", &format!(" {name}")))], [6.0]);
    }
    // HiGHS writes headers for empty sections too.
    assert_close!(
        [optimum(
            "max\n +1 gen\nst\n gen <= 2.5\nbin\ngen\n gen\nsemi\nend"
        )],
        [2.0]
    );
}

#[test]
fn each_spelling_of_an_extension_is_read_as_meant() {
    let small = "max\n 3 a + 2 b + c\nst\n a + b + c <= 12\nMORE\nbounds\n a <= 4\n b <= 5\n c <= 6\nLISTS\nend";
    let disc = 14f64.sqrt();
    for (rows, lists, expected) in [
        ("", " c >= 4\nSemi-Continuous\n c", 24.0),
        ("", "semi continuous\n c > 4", 24.0),
        ("", "s.i.\n c >= 3.5", 24.0),
        ("", " c >= 1\nsemis\n c > 5", 23.0),
        ("", "SOS\n p: S2 :: a : 1 b : 3\n c : 2", 18.0),
        ("", "SOS\nS1:: a:1 c:2\nS1::\n b: -1\n c: 2", 22.0),
        ("p: a + 3 b + 2 c = S2", "", 18.0),
        (
            "General Constraints\n g: z = 0 -> a <= 1\nst\n z <= 0",
            "bin\n z",
            19.0,
        ),
        ("[a^2+b^2+c^2]<=1", "", disc),
        ("a^2 + b * b + [ 2 c c ] / 2 <= 1", "", disc),
        ("1 >= [ a ^ 2 + b ^2 + 1c^2 ]", "", disc),
        ("a - 2d1 = 0\n 2d1<=1", "", 19.0),
    ] {
        let text = small.replace("MORE", rows).replace("LISTS", lists);
        assert!(
            (optimum(&text) - expected).abs() < 1e-6,
            "{text}: {}",
            optimum(&text)
        );
    }
}

#[test]
fn objectives_are_blended_by_weight_and_ranked_by_priority() -> Result<(), Error> {
    let solve = |first: &str| {
        let text = format!(
            "max multi-objectives\n late: Priority=1 Weight=-1\n y\n a: Priority=5 {first}\n x + y\n b: Priority=5 Weight=2\n y + 1\nst\n x + y <= 4\nend"
        );
        let program = LinearProgram::from_lp(&text)?;
        let again = LinearProgram::from_mps(&LinearProgram::from_lp(&program.to_lp()?)?.to_mps()?)?;
        assert_eq!(again.to_string(), program.to_string());
        program.solve()
    };
    assert_close!(solve("")?.objectives(), [14.0, 4.0]);
    assert_close!(solve("AbsTol=2")?.objectives(), [12.0, 3.0]);
    assert_close!(solve("AbsTol=2 RelTol=0.5")?.objectives(), [7.0, 0.5]);
    Ok(())
}

#[test]
fn written_files_keep_every_bit_and_make_names_legal() {
    let keys = ["a b", "a_b", "", "é:<=", "1e5", "\n\\"];
    let model = model! {
        var x[k in keys] >= -0.1, <= 1.0 / 3.0;
        var end, e1, inf: int >= -2, <= 5;
        minimize sum((1e-7 + k.len()) / 7 * x[k] for k in keys) + end^2 / 3 + end * e1 / 9 + e1^2 - inf + 0.7;
        st[k in keys]: -1 / 3 <= x[k] + inf / 11 <= 0.3;
    };
    let program = LinearProgram::from_lp(&model.to_lp().unwrap()).unwrap();
    assert_eq!(
        (program.variables().len(), program.constraints().len()),
        (9, 12)
    );
    let point = [0.3, 0.1, -0.7, 1e-3, 5.0, 2.0, 1.0, -2.0, 3.0];
    assert_eq!(
        program.evaluator().unwrap().gradient(&[0.0; 9]).unwrap(),
        model.evaluator().unwrap().gradient(&[0.0; 9]).unwrap()
    );
    assert_eq!(
        program
            .evaluator()
            .unwrap()
            .hessian(&point)
            .unwrap()
            .to_dense(),
        model
            .evaluator()
            .unwrap()
            .hessian(&point)
            .unwrap()
            .to_dense()
    );
    assert_close!(
        [program.solve().unwrap().objective()],
        [model.solve().unwrap().objective()],
        1e-8
    );
    assert_eq!(
        LinearProgram::from_lp(&program.to_lp().unwrap())
            .unwrap()
            .to_mps()
            .unwrap(),
        program.to_mps().unwrap()
    );
}

#[test]
#[ignore = "needs OPTIFORM_DATA"]
fn the_sample_files_give_their_references() {
    for reference in references("formats") {
        match (
            LinearProgram::read(&reference.path).and_then(|program| program.solve()),
            reference.status.as_str(),
        ) {
            (Ok(best), "optimal" | "optimal_or_refused") => {
                assert_close!([best.objective()], [reference.objective.unwrap()], 1e-7)
            }
            (Err(Error::Infeasible(_)), "infeasible") | (Err(Error::Unbounded(_)), "unbounded") => {
            }
            (Err(Error::File(fault)), "refused" | "optimal_or_refused") => {
                assert!(fault.line().is_some())
            }
            (other, status) => {
                panic!(
                    "{:?} is {status}, but gives {:?}",
                    reference.path,
                    other.map(|best| best.objective())
                )
            }
        }
    }
}

/// Each text lists every number, so a text that comes back unchanged holds the same problem.
#[test]
#[ignore = "needs OPTIFORM_DATA"]
fn every_shared_problem_survives_both_formats() {
    let sorted = |text: String| {
        let mut words: Vec<String> = text.split_whitespace().map(str::to_owned).collect();
        words.sort_unstable();
        words
    };
    for reference in ["netlib", "infeasible", "miplib3", "maros", "formats"]
        .into_iter()
        .flat_map(references)
    {
        let Ok(program) = LinearProgram::read(&reference.path) else {
            continue;
        };
        let mps = program.to_mps().unwrap();
        let lp = program.to_lp().unwrap();
        assert!(
            LinearProgram::from_mps(&mps).unwrap().to_mps().unwrap() == mps,
            "{:?}",
            reference.path
        );
        assert!(
            sorted(LinearProgram::from_lp(&lp).unwrap().to_lp().unwrap()) == sorted(lp),
            "{:?}",
            reference.path
        );
    }
}

#[test]
fn a_name_that_opens_a_parenthesis_survives_writing() -> Result<(), Error> {
    let mps = "NAME\nROWS\n N cost\n G floor\nCOLUMNS\n x cost 3 floor 1\n (x cost 2 floor 1\nRHS\n rhs floor 4\nENDATA\n";
    assert_eq!(
        optimum(&LinearProgram::from_reader(mps.as_bytes())?.to_lp()?),
        8.0
    );
    Ok(())
}
