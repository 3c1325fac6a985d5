/* The options of a model and its training as typed values, with the defaults filled in. */
#ifndef PSBC_MODEL_SETTINGS_H
#define PSBC_MODEL_SETTINGS_H

#include "model/kind.h"

#include <jansson.h>

/* "auto" until it is resolved; for a real it is NaN. */
#define AUTO SIZE_MAX
enum { FLAG_AUTO = -1 };

/* Each in the order of its option's choices. */
enum { PHASE_SUBORDINATE, PHASE_SINGLE, PHASE_NONE };
enum { BOUNDARY_NEUMANN, BOUNDARY_PERIODIC };
enum { DIFFUSION_1D, DIFFUSION_2D };
enum { TRAIN_NOTHING, TRAIN_EPS, TRAIN_CONDUCTANCES };
enum { EFFORT_LOW, EFFORT_MEDIUM, EFFORT_HIGH };
enum { OPTIMIZER_AUTO, OPTIMIZER_ADAM, OPTIMIZER_SGD, OPTIMIZER_MUON };
enum { SCHEDULE_EXPONENTIAL, SCHEDULE_LINEAR, SCHEDULE_CONSTANT };
enum { UNIT_BATCHES, UNIT_EPOCHS };
enum { VOTE_HARD, VOTE_SOFT, VOTE_BOOST };

#define FIELD_COUNT(name) size_t name;
#define FIELD_REAL(name) double name;
#define FIELD_FLAG(name) int name;
#define FIELD_CHOICE(name) int name;
#define FIELD_WORD(name) char name[WORD_CAPACITY];
#define FIELD_TEXT(name) const char *name; /* borrowed from the options; "" if not given */

struct settings { // NOLINT(clang-analyzer-optin.performance.Padding): the table sets the order
    const struct model_kind *kind;
#define OPTION(name, type, ...) FIELD_##type(name)
#include "base/options/options.def"
#undef OPTION
};

/* "auto" does not count. */
static inline bool augments(const struct settings *settings) {
    return (settings->shift > 0 && settings->shift != AUTO) || settings->flip > 0 ||
           settings->rotate > 0;
}

/* NULL if the kind has no such option. */
const char *setting_default(const struct model_kind *kind, enum option_id id);
void settings_defaults(const struct model_kind *kind, struct settings *settings);
/* Refuses an option that the settings' model does not have. */
psbc_status settings_set(struct settings *settings, enum option_id id, const char *text);
psbc_status settings_apply(struct settings *settings, const psbc_options *options);

/* Forgets the borrowed texts, so that the settings can outlive their options. */
void settings_drop_texts(struct settings *settings);
/* False if a model or training option is still "auto". */
bool settings_are_resolved(const struct settings *settings);
bool settings_agree(const struct settings *a, const struct settings *b, enum option_id id);

/* One value, or null if it is still "auto". */
json_t *setting_to_json(const struct settings *settings, enum option_id id);
psbc_status setting_from_json(struct settings *settings, enum option_id id, const json_t *value);
/* The model and training options, which are what a model file keeps. */
json_t *settings_to_json(const struct settings *settings);

#endif
