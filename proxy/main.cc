#include "proxy/program.h"

int main(int argc, char** argv) { return pushsum::proxy::Main(argc, argv); }
