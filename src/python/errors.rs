//! The library's errors as Python's exceptions.

use pyo3::exceptions::{PyOSError, PyRuntimeError, PyValueError};
use pyo3::{PyErr, create_exception};

use crate::problem::{SolutionError, Violation};

create_exception!(
    giveway,
    InputError,
    PyValueError,
    "Bad input. The message names the file, the place and the cause."
);
create_exception!(
    giveway,
    InvalidSolution,
    PyValueError,
    "A solution breaks a rule. The message begins with the rule's name."
);

impl From<crate::InputError> for PyErr {
    fn from(error: crate::InputError) -> Self {
        InputError::new_err(error.to_string())
    }
}

impl From<Violation> for PyErr {
    fn from(violation: Violation) -> Self {
        InvalidSolution::new_err(violation.to_string())
    }
}

impl From<SolutionError> for PyErr {
    fn from(error: SolutionError) -> Self {
        match error {
            SolutionError::Malformed(error) => error.into(),
            SolutionError::Invalid(violation) => violation.into(),
        }
    }
}

pub fn raised(error: anyhow::Error) -> PyErr {
    let message = format!("{error:#}");
    if error.is::<crate::InputError>() {
        InputError::new_err(message)
    } else if error.is::<std::io::Error>() {
        PyOSError::new_err(message)
    } else {
        PyRuntimeError::new_err(message)
    }
}
