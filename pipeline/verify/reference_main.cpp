// sigmill-reference: a program of its own, so that sigmill links neither FFTW nor OpenCV.
#include "pipeline/verify/reference/references.h"

int main(int count, char** words) { return sigmill::reference::run_program(count == 2 ? words[1] : ""); }
