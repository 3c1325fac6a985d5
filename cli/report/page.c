#include "failure.h"
#include "report/report.h"

#include <stdlib.h>
#include <string.h>

/* assets/page.html with its style and scripts; embed.cmake generates the definition. */
extern const unsigned char report_template[];

void report_write_page(const struct output *output, const json_t *content) {
    static const char marker[] = "@content@";
    const char *page = (const char *)report_template, *gap = strstr(page, marker);
    char *json = allocated(json_dumps(content, JSON_COMPACT | JSON_REAL_PRECISION(10)));
    fwrite(page, 1, (size_t)(gap - page), output->stream);
    /* Without a '<', no name can end the script element or open a comment in it. */
    for (const char *at = json; *at;) {
        const size_t length = strcspn(at, "<");
        output_json_text(output, at, length);
        fputs(at[length] ? "\\u003c" : "", output->stream);
        at += length + (at[length] == '<');
    }
    fputs(gap + strlen(marker), output->stream);
    free(json);
}

json_t *report_file_name(const char *path) {
    const char *end = path + strlen(path);
    while (end > path + 1 && end[-1] == '/') {
        end--;
    }
    const char *start = end;
    while (start > path && start[-1] != '/') {
        start--;
    }
    json_t *name = json_stringn(start, (size_t)(end - start));
    return name ? name : json_string("unnamed"); /* the name is not UTF-8 */
}
