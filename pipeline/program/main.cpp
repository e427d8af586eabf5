#include "pipeline/cli/commands.h"

int main(int argc, char** argv) { return sigmill::run_command({argv + 1, argv + argc}); }
