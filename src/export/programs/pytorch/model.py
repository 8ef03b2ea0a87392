"""The classifier, under the keys of Tabtrain and AutoTimm: backbone.* and head.fc.*."""
import json
from collections import OrderedDict

import torchvision
from torch import nn

from checkpoint import read_checkpoint


def build_backbone(architecture, args):
    try:
        import timm
    except ImportError:
        is_resnet = architecture.startswith(("resnet", "resnext", "wide_resnet"))
        changes_layers = any(not name.startswith("drop_") for name in args)
        if changes_layers or not (is_resnet and hasattr(torchvision.models, architecture)):
            raise SystemExit(f"{architecture} needs timm: pip install timm") from None
        backbone = getattr(torchvision.models, architecture)()
        backbone.fc = nn.Identity()
        return backbone
    return timm.create_model(architecture, **{**args, "num_classes": 0})


def load_classifier(path, head_dropout=0.0):
    """The model in a checkpoint, and the checkpoint's metadata."""
    state, metadata = read_checkpoint(path)
    spec = json.loads(metadata["backbone"])
    classes, features = state["head.fc.weight"].shape
    head = nn.Sequential(OrderedDict(drop=nn.Dropout(head_dropout), fc=nn.Linear(features, classes)))
    model = nn.Sequential(OrderedDict(backbone=build_backbone(spec["architecture"], spec["args"]), head=head))
    model.load_state_dict(state)
    return model, metadata
