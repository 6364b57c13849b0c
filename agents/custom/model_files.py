"""Telling a Stable-Baselines3 model's file from a policy file, without loading either."""

import zipfile

from rail_rescheduling_env.formats.files import PathName


def is_model_file(path: PathName) -> bool:
    try:
        with zipfile.ZipFile(path) as archive:
            return "policy.pth" in archive.namelist()
    except (OSError, ValueError, NotImplementedError, zipfile.BadZipFile):
        return False
