#!/bin/sh
# Prints what the linker needs besides libltmrs.a. Hiding Rust's symbols lets it drop unused code,
# and keeps them from clashing with those of other packages written in Rust.
case $(uname -s) in
  Linux) echo "-Wl,--exclude-libs,ALL -Wl,--gc-sections -lpthread -ldl -lm" ;;
  Darwin) echo "-Wl,-exported_symbol,_R_init_ltmrs -Wl,-dead_strip" ;;
  *) echo "-lpthread -lm" ;;
esac
