"""Finds libpsbc and declares its functions. ctypes releases the GIL for every call."""

import ctypes
import os
from ctypes import c_char_p, c_int, c_size_t, c_void_p
from importlib import resources
from typing import Any

PROGRESS = ctypes.CFUNCTYPE(c_int, c_void_p, c_char_p, ctypes.c_double)
NOTICE = ctypes.CFUNCTYPE(None, c_void_p, c_char_p)
FETCH = ctypes.CFUNCTYPE(c_int, c_void_p, c_char_p, c_void_p, c_size_t, c_void_p, c_size_t)

_SPELL_KEYWORDS = 1

STATUS, ENUM, SIZE, TEXT, POINTER = c_int, c_int, c_size_t, c_char_p, c_void_p

# Each function's result and then its arguments, as psbc.h has them.
PROTOTYPES: dict[str, tuple[Any, ...]] = {
    "psbc_version": (TEXT,),
    "psbc_last_error": (TEXT,),
    "psbc_set_spelling": (None, ENUM),
    "psbc_kernel_set": (STATUS, POINTER),
    "psbc_memory_limit": (SIZE,),
    "psbc_free": (None, POINTER),
    "psbc_array_rank": (SIZE, POINTER),
    "psbc_array_shape": (ctypes.POINTER(c_size_t), POINTER),
    "psbc_array_values": (ctypes.POINTER(ctypes.c_float), POINTER),
    "psbc_array_free": (None, POINTER),
    "psbc_option_catalog": (STATUS, POINTER),
    "psbc_options_new": (STATUS, POINTER),
    "psbc_options_set": (STATUS, POINTER, TEXT, TEXT),
    "psbc_options_add_basis": (STATUS, POINTER, POINTER, SIZE, SIZE),
    "psbc_options_on_progress": (None, POINTER, PROGRESS, POINTER),
    "psbc_options_on_notice": (None, POINTER, NOTICE, POINTER),
    "psbc_options_on_fetch": (None, POINTER, FETCH, POINTER),
    "psbc_options_free": (None, POINTER),
    "psbc_data_wrap": (STATUS, POINTER, ENUM, SIZE, SIZE, POINTER),
    "psbc_data_layout": (STATUS, POINTER, SIZE, POINTER, POINTER, POINTER),
    "psbc_data_layout_from": (STATUS, POINTER, SIZE, POINTER, SIZE, POINTER, POINTER, POINTER),
    "psbc_data_set_channel_axis": (None, POINTER, c_int),
    "psbc_data_set_shape": (STATUS, POINTER, SIZE, SIZE, SIZE),
    "psbc_data_set_labels": (STATUS, POINTER, POINTER, POINTER, SIZE),
    "psbc_data_set_weights": (STATUS, POINTER, POINTER),
    "psbc_data_rows": (SIZE, POINTER),
    "psbc_data_features": (SIZE, POINTER),
    "psbc_data_row": (STATUS, POINTER, SIZE, POINTER),
    "psbc_data_sparse_rows": (POINTER, POINTER),
    "psbc_output_open": (STATUS, TEXT, POINTER),
    "psbc_output_descriptor": (ctypes.c_int, POINTER),
    "psbc_output_commit": (STATUS, POINTER),
    "psbc_output_free": (None, POINTER),
    "psbc_data_labels": (ctypes.POINTER(ctypes.c_int32), POINTER),
    "psbc_data_carried_count": (SIZE, POINTER),
    "psbc_data_carried_cell": (TEXT, POINTER, SIZE, SIZE),
    "psbc_data_text": (TEXT, POINTER, SIZE, SIZE),
    "psbc_data_notices": (None, POINTER, POINTER, POINTER),
    "psbc_data_describe": (STATUS, POINTER, POINTER),
    "psbc_data_read": (STATUS, TEXT, POINTER, POINTER, POINTER),
    "psbc_data_from_images": (STATUS, POINTER, SIZE, POINTER, POINTER, POINTER),
    "psbc_data_from_recordings": (STATUS, POINTER, SIZE, POINTER, POINTER, POINTER),
    "psbc_data_encode": (STATUS, POINTER, POINTER, POINTER, POINTER),
    "psbc_data_tokens": (STATUS, POINTER, POINTER),
    "psbc_data_free": (None, POINTER),
    "psbc_float32_loses_detail": (c_int, POINTER, POINTER, SIZE),
    "psbc_table_new": (STATUS, SIZE, POINTER),
    "psbc_table_add_numbers": (STATUS, POINTER, TEXT, POINTER),
    "psbc_table_add_durations": (STATUS, POINTER, TEXT, POINTER, ctypes.c_double),
    "psbc_table_add_categories": (STATUS, POINTER, TEXT, POINTER, POINTER, SIZE),
    "psbc_table_encode": (STATUS, POINTER, POINTER, POINTER, POINTER),
    "psbc_table_free": (None, POINTER),
    "psbc_train": (STATUS, POINTER, POINTER, POINTER, POINTER),
    "psbc_review": (STATUS, POINTER, POINTER, POINTER),
    "psbc_model_notices": (STATUS, POINTER, POINTER),
    "psbc_model_save": (STATUS, POINTER, TEXT),
    "psbc_model_load": (STATUS, TEXT, POINTER),
    "psbc_model_to_bytes": (STATUS, POINTER, POINTER, POINTER),
    "psbc_model_from_bytes": (STATUS, POINTER, SIZE, POINTER),
    "psbc_model_for_length": (STATUS, POINTER, SIZE, POINTER),
    "psbc_model_for_file": (STATUS, POINTER, TEXT, POINTER, POINTER),
    "psbc_model_describe": (STATUS, POINTER, POINTER),
    "psbc_model_history": (STATUS, POINTER, POINTER),
    "psbc_model_tensor": (STATUS, POINTER, SIZE, SIZE, TEXT, POINTER),
    "psbc_model_free": (None, POINTER),
    "psbc_predictor_new": (STATUS, POINTER, SIZE, POINTER),
    "psbc_predict": (STATUS, POINTER, POINTER, POINTER, POINTER, POINTER),
    "psbc_evaluate": (STATUS, POINTER, POINTER, POINTER),
    "psbc_predictor_free": (None, POINTER),
    "psbc_fields": (STATUS, POINTER, SIZE, SIZE, POINTER, SIZE, POINTER),
    "psbc_model_stage_count": (SIZE, POINTER, SIZE),
    "psbc_stage_fields": (STATUS, POINTER, SIZE, SIZE, POINTER, SIZE, SIZE, POINTER),
    "psbc_explain": (STATUS, POINTER, POINTER, SIZE, SIZE, SIZE, POINTER),
    "psbc_explain_words": (STATUS, POINTER, POINTER, SIZE, SIZE, SIZE, POINTER),
    "psbc_class_maps": (STATUS, POINTER, POINTER, SIZE, POINTER),
    "psbc_importances": (STATUS, POINTER, POINTER, SIZE, POINTER),
    "psbc_simulate": (STATUS, POINTER, POINTER, POINTER, SIZE, SIZE, SIZE, POINTER, POINTER),
}


def _load() -> ctypes.CDLL:
    path = os.environ.get("PSBC_LIBRARY") or str(resources.files("psbc") / "libpsbc.so")
    try:
        library = ctypes.CDLL(os.path.abspath(path))
        for name, (result, *arguments) in PROTOTYPES.items():
            function = getattr(library, name)
            function.restype, function.argtypes = result, arguments
    except (OSError, AttributeError) as error:
        raise ImportError(
            f"cannot load libpsbc: {error}. Install the package with pip, or set PSBC_LIBRARY "
            "to a libpsbc.so built from the same sources."
        ) from None
    return library


lib = _load()
lib.psbc_set_spelling(_SPELL_KEYWORDS)
