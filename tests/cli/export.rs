use crate::support::Sandbox;

#[test]
fn cbc_reads_the_exported_mps_and_finds_the_same_optimum() {
    let sandbox = Sandbox::new();
    sandbox
        .run("generate turning --horizon 12 -o delay.json")
        .ok();
    for (name, sign) in [("wu-table2", 1.0), ("delay", 1.0), ("session", -1.0)] {
        let optimum = sandbox
            .run(&format!("solve {name}.json --solver exact --json"))
            .json()["objective"]
            .as_f64()
            .unwrap();
        for formulation in ["paper", "tight"] {
            sandbox
                .run(&format!(
                    "export {name}.json --formulation {formulation} -o model.mps"
                ))
                .ok();
            let mut model = coin_cbc::raw::Model::new();
            model.read_mps(
                &std::ffi::CString::new(sandbox.path("model.mps").to_str().unwrap()).unwrap(),
            );
            model.set_parameter(c"log", c"0");
            model.solve();
            assert!(
                (sign * model.obj_value() - optimum).abs() < 1e-4,
                "{name}, {formulation}: {}",
                model.obj_value()
            );
        }
    }
}

#[test]
fn the_extension_chooses_the_format() {
    let sandbox = Sandbox::new();
    sandbox.run("export wu-table2.json -o model.LP").ok();
    assert!(sandbox.read("model.LP").contains("Subject To"));
    sandbox
        .run("export wu-table2.json -o model.txt")
        .fails(2, &[".mps or .lp"]);
}
