# Writes the man page from the command's own help.
#   cmake -DPSBC=build/psbc -DVERSION=0.1.0 -DOUTPUT=psbc.1 -P man-page.cmake
cmake_minimum_required(VERSION 3.21)

# Sets `text` to the full help of `psbc ARGN`, with roff's special characters escaped.
function(read_help)
  execute_process(COMMAND ${PSBC} ${ARGN} --help-all OUTPUT_VARIABLE text COMMAND_ERROR_IS_FATAL ANY)
  string(REPLACE "\\" "\\e" text "${text}")
  string(REPLACE "'" "\\(aq" text "${text}")
  string(REPLACE "-" "\\-" text "${text}")
  string(REGEX REPLACE "\n( *)\\." "\n\\1\\\\&." text "${text}")
  set(text "${text}" PARENT_SCOPE)
endfunction()

read_help()
string(REGEX MATCH "\nCommands:\n(  [^\n]+\n)+" listing "${text}")
string(REGEX MATCHALL "\n  [a-z]+" commands "${listing}")
list(TRANSFORM commands STRIP)
string(REGEX REPLACE "\n  ([a-z]+) +" "\n.TP 10\n.B \\1\n" entries "${listing}")
string(REPLACE "${listing}" "${entries}" text "${text}")
string(REGEX REPLACE "^Usage: ([^\n]+)\n\n" ".SH SYNOPSIS\n.B \\1\n.SH DESCRIPTION\n" text "${text}")
string(REPLACE "\nCommands:\n" ".PP\n" text "${text}")
string(REGEX REPLACE "\nExamples:\n((  [^\n]+\n)+)\n" ".SH EXAMPLES\n.nf\n\\1.fi\n.SH NOTES\n" text
                     "${text}")
set(page ".TH PSBC 1 \"\" \"psbc ${VERSION}\" \"User Commands\"\n.nh\n.ad l\n")
string(APPEND page ".SH NAME\npsbc \\- classification by phase separation\n${text}.SH COMMANDS\n")

foreach(command ${commands})
  read_help(${command})
  string(REGEX REPLACE "^Usage: ([^\n]+)\n\n" ".SS \\1\n" text "${text}")
  string(REGEX REPLACE "\nExamples:\n((  [^\n]+\n)+)" ".PP\n.nf\n\\1.fi\n" text "${text}")
  string(REGEX REPLACE "\n\n([A-Z][a-z]+ flags):" "\n.PP\n.I \\1" text "${text}")
  # A flag and its value end at two spaces or at the end of the line. Its help is indented further.
  string(REGEX REPLACE "\n  (\\\\-[^ \n]+( [^ \n]+)*) *" "\n.TP\n.B \\1\n" text "${text}")
  string(REGEX REPLACE "\n+(    +)?" "\n" text "${text}")
  string(APPEND page "${text}")
endforeach()
file(WRITE ${OUTPUT} "${page}")
