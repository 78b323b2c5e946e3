// system and popen run a shell with a pipeline.
#include "support.h"

int main(void) {
  // NOLINTBEGIN(bugprone-command-processor): the calls under test
  SHOW(system("echo abc | tr a-c x-z; exit 4"));
  FILE* output = popen("echo $(echo nested) & wait", "r");
  // NOLINTEND(bugprone-command-processor)
  show_read(fileno(output));
  SHOW(pclose(output));
}
