//! A harness cannot be a worker, so `tests/cli/examples.rs` has the study that runs to its rows.

use std::sync::mpsc;

use giveway::Error;
use giveway::report::Results;
use giveway::study::{Event, Runner};

#[test]
fn the_rows_of_a_stored_study_are_those_of_its_runs_csv() {
    let results = Results::read(["tests/fixtures/results-format-1"]).unwrap();
    let out = tempfile::tempdir().unwrap();
    assert_eq!(results.write_report(&out).unwrap(), results.warnings());

    let mut file = csv::Reader::from_path(out.path().join("runs.csv")).unwrap();
    assert!(results.columns().eq(file.headers().unwrap()));
    let records: Vec<_> = file.into_records().map(Result::unwrap).collect();
    assert_eq!((results.rows().len(), records.len()), (4, 4));
    for (row, record) in results.rows().zip(records) {
        for (column, field) in results.columns().zip(&record) {
            match row.number(column) {
                Ok(Some(number)) => assert_eq!(field.parse(), Ok(number), "{column}"),
                _ => assert_eq!(row.text(column).unwrap().unwrap_or_default(), field),
            }
        }
        let error = |column| row.number(column).unwrap_err().to_string();
        assert!(error("objectve").contains("did you mean `objective`"));
        assert!(error("solver").contains("holds text"));
    }
    assert!(matches!(Results::read(["nowhere"]), Err(Error::Input(_))));
}

#[test]
fn a_program_that_cannot_be_a_worker_is_told_so_and_stores_nothing() {
    let folder = tempfile::tempdir().unwrap();
    let study = folder.path().join("study.toml");
    let text = "format = 1\nsolvers = ['fcfs', 'lost']\ninstances = [{ family = 'four-way' }]\n\
                external.lost.command = ['./nowhere']";
    std::fs::write(&study, text).unwrap();
    let (sender, events) = mpsc::channel();
    let runner = Runner::start([])
        .unwrap()
        .jobs(1)
        .on_event(move |event| sender.send(event).unwrap());

    let error = runner.run(&study, &folder).unwrap_err().to_string();
    assert!(error.contains("Runner::start"), "{error}");
    assert!(!folder.path().join("records").exists());
    let events: Vec<Event> = events.try_iter().collect();
    assert!(matches!(&events[0], Event::Warning(text) if text.contains("./nowhere")));
    let is_start = |event: &Event| {
        matches!(
            event,
            Event::Started {
                runs: 2,
                to_do: 2,
                ..
            }
        )
    };
    assert!(events.iter().any(is_start));
    assert!(!events.iter().any(|event| matches!(event, Event::RunStored)));
}
