"""Where a data set of images keeps its two parts."""

from pathlib import Path

from experiments.files import images_file


def image_source(folder: Path, split: str) -> tuple[Path, Path | None]:
    """The images of "train" or "test", and their labels if those must be named.

    The folder holds MNIST's IDX files, or SPLIT-x.npy and SPLIT-y.npy, or a folder of classes for
    each split.
    """
    if (folder / split).is_dir():
        return folder / split, None
    if (folder / f"{split}-x.npy").exists():
        return folder / f"{split}-x.npy", folder / f"{split}-y.npy"
    return images_file(folder, "train" if split == "train" else "t10k"), None
