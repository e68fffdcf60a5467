"""The three stand-ins by name, each with the config of a machine."""

from tests.devices.aws_mock import ARN, aws_mock
from tests.devices.ibm_mock import ibm_mock
from tests.devices.ionq_mock import ionq_mock

MOCKS = {"ibm": ibm_mock, "aws": aws_mock, "ionq": ionq_mock}
MACHINES = {
    "ibm": {"device": "qiskit.remote", "options": {"backend": "least_busy"}},
    "aws": {"device": "braket.aws.qubit", "options": {"device_arn": ARN}},
    "ionq": {"device": "ionq.qpu", "options": {"backend": "forte-1", "max_retries": 0}},
}
