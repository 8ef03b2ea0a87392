"""Reads and writes Tabtrain checkpoints, which are safetensors files of float32 tensors."""
import json
import os
from pathlib import Path

import numpy as np
import torch


def read_checkpoint(path):
    """The state dict, and the metadata that Tabtrain needs to open the file again."""
    content = Path(path).read_bytes()
    start = 8 + int.from_bytes(content[:8], "little")
    header = json.loads(content[8:start])
    metadata = header.pop("__metadata__")
    state = {}
    for key, entry in header.items():
        begin, end = entry["data_offsets"]
        values = np.frombuffer(content, "<f4", (end - begin) // 4, start + begin)
        state[key] = torch.from_numpy(values.copy()).reshape(entry["shape"])
    return state, metadata


def write_checkpoint(path, state, metadata):
    header, body = {"__metadata__": metadata}, bytearray()
    for key, tensor in state.items():
        if tensor.is_floating_point():
            data = tensor.detach().cpu().numpy().astype("<f4").tobytes()
            header[key] = {"dtype": "F32", "shape": list(tensor.shape), "data_offsets": [len(body), len(body) + len(data)]}
            body += data
    text = json.dumps(header).encode()
    text += b" " * (-len(text) % 8)
    # A job that is killed while writing must not lose the previous file.
    partial = Path(f"{path}.partial")
    partial.write_bytes(len(text).to_bytes(8, "little") + text + body)
    os.replace(partial, path)
