#include "agentd/program.h"

int main(int argc, char** argv) { return pushsum::agentd::Main(argc, argv); }
