/* The page of a review: the first of each list of findings, with what each of their rows holds. */
#include "failure.h"
#include "report/pack.h"
#include "report/report.h"
#include "values.h"

#include <stdlib.h>

enum {
    FEWEST_LABELS = 12,
    MOST_LABELS = 30,
    MOST_NEXT = 24,
    MOST_GROUPS = 16,
    MOST_OF_A_GROUP = 6,
    MOST_COLUMNS = 8
};

struct page {
    const struct findings *findings;
    const psbc_data *shown;
    struct classifier reader; /* only its schema and features */
    json_t *rows;             /* by their numbers, so that each is there once */
    size_t budget;
};

static void add_contents(struct page *page, size_t row, json_t *entry) {
    const json_t *schema = page->reader.schema;
    if (has_type(schema, "table")) {
        json_object_set_new(entry, "cells", columns_of_row(schema, page->shown, row, MOST_COLUMNS));
    } else if (has_type(schema, "series")) {
        report_add_series(entry, &page->reader, page->shown, row);
    } else if (page->reader.features <= page->budget && !true_at(schema, "is_encoded")) {
        page->budget -= page->reader.features;
        report_add_pixels(entry, page->shown, row);
    }
}

/* Returns its key among the page's rows. */
static json_t *show_row(struct page *page, size_t row) {
    const struct findings *findings = page->findings;
    json_t *key = json_sprintf("%zu", row);
    if (!json_object_get(page->rows, json_string_value(key))) {
        const char *file = file_of_row(findings->data, row);
        json_t *entry = json_pack(
            "{sI ss? so* so*}", "row", (json_int_t)findings_row_number(findings, row), "label",
            finding_of_row(findings, row).label, "file",
            file && *file ? report_file_name(file) : NULL, "data",
            row < findings->own_rows ? NULL : report_file_name(findings->unlabelled_path));
        add_contents(page, row, entry);
        json_object_set_new(page->rows, json_string_value(key), entry);
    }
    return key;
}

static json_t *show_rows(struct page *page, const json_t *rows, size_t most) {
    json_t *keys = json_array();
    for (size_t i = 0; i < most && i < json_array_size(rows); i++) {
        json_array_append_new(keys,
                              show_row(page, (size_t)json_integer_value(json_array_get(rows, i))));
    }
    return keys;
}

static json_t *show_list(struct page *page, const char *list, size_t most) {
    json_t *entries = json_array();
    for (size_t i = 0; i < most && i < findings_count(page->findings, list); i++) {
        const struct finding finding = finding_at(page->findings, list, i);
        if (finding.suggested) {
            json_t *key = show_row(page, finding.row);
            json_array_append_new(entries,
                                  json_pack("{so ss sO? so}", "key", key, "suggested",
                                            finding.suggested, "doubt", finding.doubt, "nearest",
                                            show_rows(page, finding.nearest, SIZE_MAX)));
        }
    }
    return entries;
}

static json_t *show_copies(struct page *page, const json_t *groups) {
    json_t *entries = json_array();
    for (size_t i = 0; i < MOST_GROUPS && i < json_array_size(groups); i++) {
        json_array_append_new(entries, show_rows(page, json_array_get(groups, i), MOST_OF_A_GROUP));
    }
    return entries;
}

void report_write_findings(const struct output *output, const struct findings *findings,
                           const psbc_data *shown) {
    json_t *schema = describe_data(shown);
    struct page page = {findings,
                        shown,
                        {.schema = schema, .features = psbc_data_features(shown)},
                        json_object(),
                        8 * SECTION_BUDGET};
    const json_t *groups = json_object_get(findings->review, "copies");
    const size_t doubted = findings_doubted(findings);
    const size_t labels = doubted < FEWEST_LABELS ? FEWEST_LABELS
                          : doubted < MOST_LABELS ? doubted
                                                  : MOST_LABELS;
    json_t *review = json_pack(
        "{sI sI sI so}", "labelled", (json_int_t)findings_count(findings, "labels"), "doubted",
        (json_int_t)doubted, "groups", (json_int_t)json_array_size(groups), "rows", page.rows);
    json_object_set_new(review, "labels", show_list(&page, "labels", labels));
    json_object_set_new(review, "next", show_list(&page, "label_next", MOST_NEXT));
    json_object_set_new(review, "copies", show_copies(&page, groups));
    json_t *content =
        json_pack("{so ss s{ss s{} so} so}", "title", report_file_name(findings->path), "version",
                  psbc_version(), "model", "type", text_at(schema, "type"), "settings", "schema",
                  schema, "review", review);
    report_write_page(output, content);
    json_decref(content);
}
