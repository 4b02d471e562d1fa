/* Calls the entry as a compiler does on System V and on Windows, with code that spoils every register it may. */
#include <stdint.h>
#include <stdio.h>
#include <sys/mman.h>

typedef CONVENTION void (*Entry)(double code, double memory, double arguments);

/* Leaves the addresses that it was given at that of its arguments. */
__asm__(".intel_syntax noprefix\n"
        "spoil: mov [rdi], r15; mov [rdi + 8], rdi\n"
        ".irp name, rax, rbx, rcx, rdx, rbp, rsi, rdi, r8, r9, r10, r11, r12, r13, r14\n mov \\name, -1\n .endr\n"
        ".irp number, 0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15\n pcmpeqd xmm\\number, xmm\\number\n .endr\n"
        "ret\n"
        ".att_syntax");
extern char spoil[];

#define EACH_GENERAL(X) X(rbx, 1) X(rsi, 2) X(rdi, 3) X(r12, 4) X(r13, 5) X(r14, 6) X(r15, 7)
#define EACH_VECTOR(X) \
  X(xmm6, 6) X(xmm7, 7) X(xmm8, 8) X(xmm9, 9) X(xmm10, 10) X(xmm11, 11) X(xmm12, 12) X(xmm13, 13) X(xmm14, 14) X(xmm15, 15)

/* The compiler leaves a value in its register over the call wherever the convention says that it is kept. */
#define HOLD(type, kind, name, value)      \
  type name = value;                       \
  {                                        \
    register type held __asm__(#name) = name; \
    __asm__ volatile("" : "+" kind(held)); \
    name = held;                           \
  }
#define HOLD_GENERAL(name, value) HOLD(long, "r", name, value)
#define HOLD_VECTOR(name, value) HOLD(double, "x", name, value)
#define COUNT_LOST(name, value) lost += name != value;

static uintptr_t memory[4];

static CONVENTION __attribute__((noinline)) int countLost(Entry entry) {
  EACH_GENERAL(HOLD_GENERAL)
  EACH_VECTOR(HOLD_VECTOR)
  entry((uintptr_t)spoil, (uintptr_t)memory, 16);
  int lost = 0;
  EACH_GENERAL(COUNT_LOST)
  EACH_VECTOR(COUNT_LOST)
  return lost;
}

int main(void) {
  void *page = mmap(0, 4096, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (!fread(page, 1, 4096, stdin) || mprotect(page, 4096, PROT_READ | PROT_EXEC)) return 1;
  int lost = countLost((Entry)page);
  printf("lost %d, memory %d, arguments %d", lost, memory[2] == (uintptr_t)memory, memory[3] == (uintptr_t)&memory[2]);
}
