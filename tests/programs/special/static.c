// A program that no library can be loaded into.
#include "support.h"

int main(void) { puts("ran without control"); }
