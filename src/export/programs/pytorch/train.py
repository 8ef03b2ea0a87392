"""Continues a Tabtrain run, alone or under torchrun with DistributedDataParallel. Defaults are in training.json."""
import argparse
import csv
import importlib
import json
import os
from pathlib import Path

import numpy as np
import torch
import torch.distributed as dist
from torch import nn
from torch.utils.data import DataLoader, Dataset, DistributedSampler, Subset
from torchvision import transforms

from checkpoint import write_checkpoint
from model import load_classifier
from preprocess import normalize, open_image, preprocess

FOLDER = Path(__file__).resolve().parent
INFERENCE = json.loads((FOLDER / "inference.json").read_bytes())
TRAINING = json.loads((FOLDER / "training.json").read_bytes())
CLASS_COUNT = len(json.loads((FOLDER / "labels.json").read_bytes()))
PREPROCESSING = INFERENCE["preprocessing"]
BINARY = INFERENCE["activation"] == "sigmoid"
RANK, WORLD_SIZE, LOCAL_RANK = (int(os.environ.get(*pair)) for pair in [("RANK", 0), ("WORLD_SIZE", 1), ("LOCAL_RANK", 0)])
DEVICE = torch.device(f"cuda:{LOCAL_RANK}" if torch.cuda.is_available() else "cpu")


class Images(Dataset):
    """One split. A row is a path, then a label that starts with its class number, or one 0 or 1 for each class."""

    def __init__(self, split, images, augment=None):
        with open(FOLDER / f"{split}.csv", newline="", encoding="utf-8") as file:
            header, *self.rows = csv.reader(file)
        self.images, self.augment, self.one_label = images, augment, header[1] == "numbered_label"

    def __len__(self):
        return len(self.rows)

    def __getitem__(self, index):
        path, *cells = self.rows[index]
        image = open_image(self.images / Path(path).relative_to("images"))
        if self.augment:
            pixels = np.asarray(self.augment(image), np.float32).transpose(2, 0, 1)
        else:
            pixels = preprocess(image, PREPROCESSING)
        if self.one_label:
            target = nn.functional.one_hot(torch.tensor(int(cells[0].split("_")[0])), CLASS_COUNT)
        else:
            target = torch.tensor([int(cell) for cell in cells])
        return normalize(pixels, PREPROCESSING), target.float()


def turn(image):
    """By a random number of quarter turns."""
    return image.rotate(90 * int(torch.randint(4, ())))


def build_augmentation():
    interpolation = transforms.InterpolationMode(PREPROCESSING["interpolation"])
    crop = transforms.RandomResizedCrop(PREPROCESSING["imageSize"], (0.35, 1), interpolation=interpolation)
    turns = {"horizontalFlip": transforms.RandomHorizontalFlip(), "verticalFlip": transforms.RandomVerticalFlip(), "quarterTurns": turn}
    return transforms.Compose([crop, *(step for name, step in turns.items() if TRAINING[name])]) if TRAINING["augment"] else None


def build_optimizer(model, lr):
    groups = []
    for part, scale in [(model.head, 1), (model.backbone, TRAINING["backboneLrScale"])]:
        matrices, vectors = ([p for p in part.parameters() if (p.ndim > 1) == wanted] for wanted in (True, False))
        groups.append({"params": matrices, "lr": lr * scale})
        groups.append({"params": vectors, "lr": lr * scale, **({"weight_decay": 0} if TRAINING["noDecayOnNormsAndBiases"] else {})})
    module, name = TRAINING["optimizer"].rsplit(".", 1)
    return getattr(importlib.import_module(module), name)(groups, lr=lr, weight_decay=TRAINING["weightDecay"], **TRAINING["optimizerKwargs"])


def loss_of(logits, targets):
    smoothing, weights = TRAINING["labelSmoothing"], TRAINING["classWeights"]
    weights = weights and logits.new_tensor(weights)
    if BINARY:
        smoothed = targets * (1 - smoothing) + smoothing / 2
        return nn.functional.binary_cross_entropy_with_logits(logits, smoothed, pos_weight=weights)
    return nn.functional.cross_entropy(logits, targets.argmax(1), weights, label_smoothing=smoothing)


@torch.no_grad()
def validate(model, loader):
    """Every image counts once, however many ranks share them."""
    if WORLD_SIZE > 1:
        for buffer in model.buffers():
            dist.broadcast(buffer, 0)
    model.eval()
    totals = torch.zeros(3, dtype=torch.float64, device=DEVICE)
    for images, targets in loader:
        images, targets = images.to(DEVICE), targets.to(DEVICE)
        logits = (model(images) + model(images.flip(3))) / 2 if INFERENCE["testTimeFlip"] else model(images)
        if INFERENCE["multiLabel"]:
            correct = (logits.sigmoid() > INFERENCE["threshold"]) == targets.bool()
        else:
            correct = logits.argmax(1) == targets.argmax(1)
        totals += len(targets) * totals.new_tensor([loss_of(logits, targets), correct.double().mean(), 1])
    if WORLD_SIZE > 1:
        dist.all_reduce(totals)
    loss, correct, count = totals.tolist()
    return {"val/loss": loss / count, "val/accuracy": correct / count} if count else {}


def train_epoch(model, network, loader, optimizer, scheduler):
    model.train().backbone.train(not TRAINING["freezeBackbone"])
    for module in model.modules():
        if TRAINING["freezeStatistics"] and isinstance(module, nn.BatchNorm2d):
            module.eval()
    total = 0
    for images, targets in loader:
        loss = loss_of(network(images.to(DEVICE)), targets.to(DEVICE))
        optimizer.zero_grad()
        loss.backward()
        if TRAINING["gradientClipVal"]:
            nn.utils.clip_grad_norm_(model.parameters(), TRAINING["gradientClipVal"])
        optimizer.step()
        scheduler.step()
        total += loss.detach()
    return {"train/loss": float(total) / len(loader)}


def parse_arguments():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--checkpoint", type=Path, default=FOLDER / "checkpoint.safetensors")
    parser.add_argument("--images", type=Path, default=FOLDER / "images", help="the dataset's folder")
    parser.add_argument("--out", type=Path, default=FOLDER / "output")
    parser.add_argument("--epochs", type=int, default=TRAINING["epochs"])
    parser.add_argument("--lr", type=float, default=TRAINING["lr"])
    parser.add_argument("--batch-size", type=int, default=TRAINING["batchSize"], help="for each process")
    parser.add_argument("--workers", type=int, default=2, help="for each process")
    arguments = parser.parse_args()
    if not arguments.images.is_dir():
        parser.error(f"there is no folder {arguments.images}: give the dataset's folder as --images")
    return arguments


def main():
    arguments = parse_arguments()
    if DEVICE.type == "cuda":
        torch.cuda.set_device(DEVICE)
    if WORLD_SIZE > 1:
        dist.init_process_group("nccl" if DEVICE.type == "cuda" else "gloo")
    torch.manual_seed(TRAINING["seed"] + RANK)

    model, metadata = load_classifier(arguments.checkpoint, TRAINING["headDropout"])
    model.to(DEVICE).backbone.requires_grad_(not TRAINING["freezeBackbone"])
    network = nn.parallel.DistributedDataParallel(model) if WORLD_SIZE > 1 else model

    train, val = Images("train", arguments.images, build_augmentation()), Images("val", arguments.images)
    sampler = DistributedSampler(train, WORLD_SIZE, RANK, seed=TRAINING["seed"])
    loading = {"batch_size": arguments.batch_size, "num_workers": arguments.workers}
    # Batch norm cannot learn from a last batch of one image.
    ends_alone = len(sampler) > 1 and len(sampler) % arguments.batch_size == 1
    train_loader = DataLoader(train, sampler=sampler, drop_last=ends_alone, **loading)
    val_loader = DataLoader(Subset(val, range(RANK, len(val), WORLD_SIZE)), **loading)

    optimizer = build_optimizer(model, arguments.lr)
    scheduler = torch.optim.lr_scheduler.CosineAnnealingLR(optimizer, max(1, arguments.epochs * len(train_loader)))

    earlier_epochs = json.loads(metadata.get("result", "{}")).get("epoch", 0)
    best = -float("inf")
    # Epoch 0 only validates, so the weights that came from Tabtrain compete for best too.
    for epoch in range(arguments.epochs + 1):
        sampler.set_epoch(epoch)
        metrics = train_epoch(model, network, train_loader, optimizer, scheduler) if epoch else {}
        metrics.update(validate(model, val_loader))
        if not np.isfinite(list(metrics.values())).all():
            raise SystemExit(f"The loss is not finite in epoch {epoch}. Try a lower --lr.")
        if RANK > 0:
            continue
        print(json.dumps({"epoch": epoch, **metrics}), flush=True)
        metadata["result"] = json.dumps({"epoch": earlier_epochs + epoch, "metrics": metrics})
        if epoch:
            # From here on the weights know this project's images, and all of its classes.
            metadata["trained_on"] = (FOLDER / "trained-on.json").read_text("utf-8")
            metadata.pop("known_classes", None)
        arguments.out.mkdir(parents=True, exist_ok=True)
        write_checkpoint(arguments.out / "last.safetensors", model.state_dict(), metadata)
        # With several labels, accuracy mostly counts absent ones. With no validation split, the latest is best.
        score = -metrics.get("val/loss", -epoch) if INFERENCE["multiLabel"] else metrics.get("val/accuracy", epoch)
        if score > best:
            best = score
            write_checkpoint(arguments.out / "best.safetensors", model.state_dict(), metadata)
    if WORLD_SIZE > 1:
        dist.barrier()
        dist.destroy_process_group()


if __name__ == "__main__":
    main()
