#include "findings.h"

static const json_t *cell_at(const json_t *list, const char *key, size_t index) {
    return json_array_get(json_object_get(list, key), index);
}

size_t findings_count(const struct findings *findings, const char *list) {
    return json_array_size(json_object_get(json_object_get(findings->review, list), "row"));
}

struct finding finding_of_row(const struct findings *findings, size_t row) {
    const int32_t label = psbc_data_labels(findings->data)[row];
    return (struct finding){
        .row = row, .label = label < 0 ? NULL : psbc_data_class(findings->data, (size_t)label)};
}

struct finding finding_at(const struct findings *findings, const char *list, size_t index) {
    const json_t *columns = json_object_get(findings->review, list);
    const json_t *suggested = cell_at(columns, "suggested", index);
    struct finding finding =
        finding_of_row(findings, (size_t)json_integer_value(cell_at(columns, "row", index)));
    if (json_is_integer(suggested)) {
        finding.suggested = psbc_data_class(findings->data, (size_t)json_integer_value(suggested));
        finding.doubt = cell_at(columns, "doubt", index);
    }
    finding.nearest = cell_at(columns, "nearest", index);
    return finding;
}

size_t findings_doubted(const struct findings *findings) {
    size_t count = 0;
    for (size_t i = 0; i < findings_count(findings, "labels"); i++) {
        const struct finding finding = finding_at(findings, "labels", i);
        count += json_number_value(finding.doubt) > 0.9 && finding.suggested != finding.label;
    }
    return count;
}

size_t findings_row_number(const struct findings *findings, size_t row) {
    return 1 + (row < findings->own_rows ? row : row - findings->own_rows);
}
