/* The report is JSON gathered here, and scripts in assets/ that draw it. */
#ifndef PSBC_CLI_REPORT_REPORT_H
#define PSBC_CLI_REPORT_REPORT_H

#include "columns.h"
#include "findings.h"
#include "output/file.h"

/* Measuring the effects in a row can cost a prediction for each column. */
enum { MAX_MEASURED_COLUMNS = 5000 };

/* Adds "networks": for each committee that fits, its history and its first member's tensors. */
void report_add_networks(json_t *content, const struct classifier *classifier);
/* Adds "importance", and returns the columns in that order, to free(). NULL if there are too many.
 */
struct column *report_add_importance(json_t *content, const struct classifier *classifier,
                                     const psbc_data *data);
/* Adds "curves" for the first columns of `ranked`, which may be NULL. */
void report_add_curves(json_t *content, const struct classifier *classifier,
                       const struct column *ranked);
/* Adds "samples", with their fields layer by layer, for labelled data "mistakes", and for free text
 * "words". `encoded` is the data's encoded copy, or NULL. */
void report_add_rows(json_t *content, const struct classifier *classifier, const psbc_data *data,
                     const psbc_data *encoded);
/* Gives the entry one image's values. */
void report_add_pixels(json_t *entry, const psbc_data *data, size_t row);
/* Gives the entry an even sample of one series' steps, and its length. */
void report_add_series(json_t *entry, const struct classifier *classifier, const psbc_data *data,
                       size_t row);
/* What each of its stretches adds to the label's lead. */
json_t *report_stretches(const struct classifier *classifier, const psbc_data *data, size_t row,
                         size_t label, size_t rival);
/* For a model that has scales: one row's diffused line and phases at each of a few scales. */
json_t *report_scales(const struct classifier *classifier, const psbc_data *data, size_t row);

/* Only the file's own name, since the page may be passed on. */
json_t *report_file_name(const char *path);
void report_write_page(const struct output *output, const json_t *content);
/* `shown` has the same rows as the findings' data, in a form that can be drawn. */
void report_write_findings(const struct output *output, const struct findings *findings,
                           const psbc_data *shown);

#endif
