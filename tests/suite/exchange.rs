//! Files that go to other solvers and come from them. The optima are those of the peers.

use std::fs;

use optiform::{Error, LinearProgram, Status, model};

use crate::support::{assert_close, message, references, sample};

/// The files `random-*` are from `benches/compare/exchange.py`. The rest are two models as each
/// solver writes them.
const OPTIMA: [(&str, f64); 10] = [
    ("mixed", 20.391_304_35),
    ("plain", 9.0),
    ("levels-cplex", 7.0),
    ("levels-gurobi", 7.0),
    ("levels-xpress", 5.0),
    ("random-highs", 214.6905),
    ("random-or-tools", -63.745_774_51),
    ("random-pulp", 169.13),
    ("random-pyomo", 276.0285),
    ("random-scip", 332.532_88),
];

/// The text and the optimum of each model among the samples.
fn samples() -> Vec<(String, f64)> {
    let mut samples = Vec::new();
    for entry in sample("").read_dir().unwrap() {
        let name = entry.unwrap().file_name().into_string().unwrap();
        if name.ends_with(".lp") || name.ends_with(".mps") {
            let (_, optimum) = OPTIMA
                .iter()
                .find(|(start, _)| name.starts_with(start))
                .unwrap();
            samples.push((fs::read_to_string(sample(&name)).unwrap(), *optimum));
        }
    }
    assert!(samples.len() >= 20);
    samples
}

fn read(bytes: impl AsRef<[u8]>) -> Result<LinearProgram, Error> {
    LinearProgram::from_reader(bytes.as_ref())
}

#[track_caller]
fn assert_optimum(bytes: impl AsRef<[u8]>, optimum: f64) {
    let text = String::from_utf8_lossy(bytes.as_ref());
    let best = read(&bytes).and_then(|program| program.gap(1e-8).solve());
    let found = best
        .unwrap_or_else(|error| panic!("{text}: {error}"))
        .objective();
    assert!(
        (found - optimum).abs() <= 1e-7 * optimum.abs(),
        "{text}: {found}"
    );
}

#[test]
fn what_other_tools_write_is_read_however_it_was_saved() {
    for (text, optimum) in samples() {
        let in_utf16 = format!("\u{feff}{text}")
            .encode_utf16()
            .flat_map(u16::to_le_bytes)
            .collect::<Vec<_>>();
        assert_optimum(in_utf16, optimum);
        for saved in [
            text.replace('\n', "\r\n"),
            text.replace('\n', "\r"),
            format!("\u{feff}\n{}", text.replace('\n', " \n\n")),
            text.to_uppercase(),
            text.to_lowercase(),
            text,
        ] {
            assert_optimum(saved, optimum);
        }
    }
}

#[test]
fn what_is_read_survives_each_way_of_writing_it() -> Result<(), Error> {
    for (text, optimum) in samples() {
        let program = read(&text)?;
        for program in [
            program.clone().write_big_m(),
            program.clone().write_indicators(),
            program,
        ] {
            assert_optimum(program.to_lp()?, optimum);
            assert_optimum(program.to_mps()?, optimum);
        }
    }
    Ok(())
}

#[test]
fn each_kind_of_constraint_is_written_as_it_was_stated() -> Result<(), Error> {
    let model = model! {
        var x, y >= -1;
        var lot: semi int >= 2.5, <= 9;
        var end >= 0;
        let shift = x - 1;
        minimize x^2 + lot + 7;
        disc: 1 <= shift^2 + shift * y + 2 * end <= 4;
        pick: sos2(x, lot, y);
    };
    let expected = "\
Minimize
 objective: + 0.0 x + 0.0 y + 1.0 lot + 0.0 _end + 7.0 _objective_constant + [ + 2.0 x^2 ] / 2
Subject To
 disc_low: - 2.0 x - 1.0 y + 2.0 _end + [ + 1.0 x^2 + 1.0 x * y ] >= 0.0
 disc_high: - 2.0 x - 1.0 y + 2.0 _end + [ + 1.0 x^2 + 1.0 x * y ] <= 3.0
Bounds
 -1.0 <= x <= +inf
 -1.0 <= y <= +inf
 3.0 <= lot <= 9.0
 1.0 <= _objective_constant <= 1.0
Generals
 lot
Semi-Continuous
 lot
SOS
 pick: S2:: x:1 lot:2 y:3
End
";
    assert_eq!(model.to_lp()?, expected);
    let program = read(model.to_mps()?)?;
    assert_eq!(program.to_lp()?, expected);
    assert_eq!(program.variables().len(), 4);

    let curved = model! { var x; round: x^2 <= 1; steep: exp(x) <= 2; };
    assert!(message(curved.to_mps()).contains("steep has others"));
    Ok(())
}

#[test]
fn fixed_choices_stay_fixed_in_a_file() -> Result<(), Error> {
    let mut model =
        model! { var 0 <= x, y <= 5; param rate = 2; maximize rate * x + y; sos1(x, y); };
    let plan = model.solve()?;
    model.params_mut().rate = 0.5;
    let fixed = model.fix_integers(&plan);
    assert_optimum(fixed.to_lp()?, 2.5);
    assert_optimum(fixed.to_nl()?, 2.5);
    Ok(())
}

#[test]
fn a_big_m_rests_on_whole_bounds_and_not_on_one_that_means_no_limit() -> Result<(), Error> {
    let model =
        model! { var n: int >= 0, <= 1e9; var open: bool; 2 * n <= 41; shut: !open => n <= 0; };
    let text = model.to_lp()?;
    assert!(
        text.contains("- 20.0 open") && text.contains("n <= 20.0"),
        "{text}"
    );
    Ok(())
}

#[test]
fn other_archives_and_encodings_are_named() {
    for (start, kind) in [
        (&b"BZh91AY"[..], "bzip2"),
        (b"\xfd7zXZ\0\0", "xz"),
        (b"\x28\xb5\x2f\xfd\0", "zstd"),
    ] {
        assert!(message(read(start)).contains(&format!("compressed with {kind}")));
    }
    assert_optimum(b"\\ caf\xe9\nmax x\nst\n x <= 2\nend", 2.0);
    let merged = message(read(b"max\n x\xe9 + x\xe8\nend"));
    assert!(
        merged.starts_with("line 2: ") && merged.contains("UTF-8"),
        "{merged}"
    );
}

#[cfg(unix)]
#[test]
fn writing_keeps_a_mode_follows_a_link_and_fills_a_pipe() -> Result<(), Box<dyn std::error::Error>>
{
    use std::os::unix::fs::{PermissionsExt, symlink};

    let model = model! { var x <= 2; maximize x; };
    let folder = tempfile::tempdir()?;
    let [file, link, pipe] = ["file", "link.lp", "pipe.lp"].map(|name| folder.path().join(name));
    symlink("file", &link)?;
    model.write(&link)?;
    fs::set_permissions(&file, fs::Permissions::from_mode(0o640))?;
    model.write_solution(&model.solve()?, &link)?;
    assert!(link.is_symlink() && fs::read_to_string(&file)?.ends_with("x 2.0\n"));
    assert_eq!(file.metadata()?.permissions().mode() & 0o777, 0o640);

    assert!(
        std::process::Command::new("mkfifo")
            .arg(&pipe)
            .status()?
            .success()
    );
    let reader = std::thread::spawn({
        let pipe = pipe.clone();
        move || fs::read_to_string(pipe).unwrap()
    });
    model.write(&pipe)?;
    assert_eq!(reader.join().unwrap(), model.to_lp()?);
    assert_eq!(folder.path().read_dir()?.count(), 3);
    Ok(())
}

#[test]
#[ignore = "needs OPTIFORM_DATA"]
fn the_special_files_give_their_references() {
    for reference in references("special") {
        let best = LinearProgram::read(&reference.path)
            .and_then(|program| program.solve())
            .unwrap();
        let expected = reference.objective.unwrap();
        match best.status() {
            Status::LocallyOptimal => {
                assert!(best.objective() >= expected - 1e-6, "{:?}", reference.path)
            }
            status => {
                assert_eq!(status, Status::Optimal);
                assert_close!([best.objective()], [expected], 1e-4);
            }
        }
    }
}
