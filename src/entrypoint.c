// Forwards routine registration to Rust, which also keeps the linker from dropping the library.

void R_init_ltmrs_extendr(void *dll);

void R_init_ltmrs(void *dll) {
    R_init_ltmrs_extendr(dll);
}
