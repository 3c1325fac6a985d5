"""Small DINOv2 checkpoints with random weights, as the transformers package would save them."""

import json

import numpy as np
from PIL import Image
from safetensors.numpy import save_file

CONFIG = {
    "model_type": "dinov2",
    "hidden_size": 24,
    "num_attention_heads": 2,
    "num_hidden_layers": 3,
    "mlp_ratio": 2,
    "patch_size": 4,
    "image_size": 20,
}


def shapes_of(config):
    width, patch = config["hidden_size"], config["patch_size"]
    hidden = config["mlp_ratio"] * width
    gated = (hidden * 2 // 3 + 7) // 8 * 8
    linears = {f"attention.attention.{part}": (width, width) for part in ("query", "key", "value")}
    linears["attention.output.dense"] = (width, width)
    if config.get("use_swiglu_ffn"):
        linears |= {"mlp.weights_in": (2 * gated, width), "mlp.weights_out": (width, gated)}
    else:
        linears |= {"mlp.fc1": (hidden, width), "mlp.fc2": (width, hidden)}
    layers = {
        "embeddings.patch_embeddings.projection": (width, 3, patch, patch),
        "layernorm": (width,),
    }
    shapes = {
        "embeddings.cls_token": (1, 1, width),
        "embeddings.mask_token": (1, width),
        "embeddings.position_embeddings": (1, 1 + (config["image_size"] // patch) ** 2, width),
    }
    for block in range(config["num_hidden_layers"]):
        parts = linears | {"norm1": (width,), "norm2": (width,)}
        layers |= {f"encoder.layer.{block}.{name}": shape for name, shape in parts.items()}
        shapes |= {f"encoder.layer.{block}.layer_scale{half}.lambda1": (width,) for half in (1, 2)}
    for name, shape in layers.items():
        shapes[f"{name}.weight"] = shape
        if config.get("qkv_bias", True) or "attention.attention" not in name:
            shapes[f"{name}.bias"] = shape[:1]
    return shapes


def write_checkpoint(folder, prefix="", dtype=np.float32, change=dict, **settings):
    """`change` may alter the weights."""
    config, random = CONFIG | settings, np.random.RandomState(0)
    weights = {
        prefix + name: (
            0.2 * random.standard_normal(shape) + ("norm" in name and "weight" in name)
        ).astype(dtype)
        for name, shape in shapes_of(config).items()
    }
    folder.mkdir(parents=True)
    (folder / "config.json").write_text(json.dumps(config))
    save_file(change(weights), folder / "model.safetensors", {"format": "pt"})
    return folder


def marked_image(label, seed, corner=0, side=56):
    """Grey noise with a red, green or blue square in one of its corners."""
    pixels = np.random.default_rng(seed).integers(90, 150, (side, side, 3), np.uint8)
    top, left = (place * (side - side * 3 // 7) for place in divmod(corner, 2))
    pixels[top : top + side * 3 // 7, left : left + side * 3 // 7] = 255 * np.eye(3)[label]
    return Image.fromarray(pixels)


def write_marked_images(folder, count, first_seed=0, side=56):
    for n in range(3 * count):
        path = folder / ("red", "green", "blue")[n % 3] / f"{n:03}.png"
        path.parent.mkdir(parents=True, exist_ok=True)
        marked_image(n % 3, first_seed + n, n % 4, side).save(path)
    return folder
