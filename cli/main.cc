#include "cli/program.h"

int main(int argc, char** argv) { return pushsum::cli::Main(argc, argv); }
