// A plugin for qemu that prints how many instructions a program ran. Debian ships no header
// for plugins, so the few functions that it calls are declared here.
#include <stdint.h>
#include <stdio.h>

struct block;
size_t qemu_plugin_tb_n_insns(const struct block *);
void qemu_plugin_register_vcpu_tb_trans_cb(uint64_t id, void (*)(uint64_t id, struct block *));
void qemu_plugin_register_vcpu_tb_exec_cb(struct block *, void (*)(unsigned cpu, void *), int flags, void *);
void qemu_plugin_register_atexit_cb(uint64_t id, void (*)(uint64_t id, void *), void *);

// This is the interface of qemu 7.
int qemu_plugin_version = 1;

static _Atomic uint64_t total;

static void executed(unsigned cpu, void *size) { total += (uintptr_t)size; }

static void translated(uint64_t id, struct block *b) {
  qemu_plugin_register_vcpu_tb_exec_cb(b, executed, 0, (void *)qemu_plugin_tb_n_insns(b));
}

static void ended(uint64_t id, void *unused) { fprintf(stderr, "instructions: %llu\n", (unsigned long long)total); }

int qemu_plugin_install(uint64_t id, const void *info, int argc, char **argv) {
  qemu_plugin_register_vcpu_tb_trans_cb(id, translated);
  qemu_plugin_register_atexit_cb(id, ended, NULL);
  return 0;
}
