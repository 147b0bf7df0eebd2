use giveway::import::import;

#[test]
fn an_import_gives_its_instances_and_says_what_it_left_out() {
    let files = [
        ("net", "tests/fixtures/tee.net.xml"),
        ("routes", "tests/fixtures/tee.rou.xml"),
    ];
    let whole = import("sumo", &files, 1).unwrap();
    let windows = import("sumo", &[files[0], files[1], ("window", "60")], 1).unwrap();
    let counts = windows
        .instances
        .iter()
        .map(|window| window.vehicle_count());
    assert!(windows.instances.len() > 1);
    assert_eq!(counts.sum::<usize>(), whole.instances[0].vehicle_count());

    let folder = tempfile::tempdir().unwrap();
    let log = folder.path().join("log.csv");
    std::fs::write(&log, "time,approach,type\n1,N,car\n2,E,sleigh\n").unwrap();
    let imported = import(
        "arrivals",
        &[("file", log.to_str().unwrap()), ("layout", "1")],
        1,
    )
    .unwrap();
    assert!(imported.warning.unwrap().contains("sleigh"));
    assert!(
        imported
            .summary
            .last()
            .unwrap()
            .starts_with("left out: 1 unknown")
    );
}

#[test]
fn a_wrong_kind_option_or_file_is_named() {
    let error = |kind, option| import(kind, &[option], 1).unwrap_err().to_string();
    assert!(error("count", ("file", "a.csv")).contains("did you mean `counts`"));
    assert!(error("counts", ("flie", "a.csv")).contains("did you mean `file`"));
    assert!(error("counts", ("file", "nowhere.csv")).starts_with("nowhere.csv: cannot read"));
}
