// R looks for R_init_ppd. Forwarding it also keeps the linker from dropping the Rust library.
void R_init_ppd_extendr(void *dll);

void R_init_ppd(void *dll) { R_init_ppd_extendr(dll); }
