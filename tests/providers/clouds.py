"""The three stand-ins by name, each with the config of a machine."""

import json

from tests.providers.aws_mock import ARN, aws_mock
from tests.providers.ibm_mock import ibm_mock
from tests.providers.ionq_mock import ionq_mock

MOCKS = {"ibm": ibm_mock, "aws": aws_mock, "ionq": ionq_mock}
MACHINES = {
    "ibm": {"device": "qiskit.remote", "options": {"backend": "least_busy"}},
    "aws": {"device": "braket.aws.qubit", "options": {"device_arn": ARN}},
    "ionq": {"device": "ionq.qpu", "options": {"backend": "forte-1", "max_retries": 0}},
}


def write_config(path, config, **settings):
    lines = [f"{key} = {json.dumps(value)}" for key, value in settings.items()]
    lines += [f'device = "{config["device"]}"', "[options]"]
    lines += [f"{key} = {json.dumps(value)}" for key, value in config["options"].items()]
    path.write_text("\n".join(lines))
    return path
