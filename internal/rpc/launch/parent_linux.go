package launch

import "syscall"

// dieWithParent has the process, though not its children, killed when the thread that started it ends.
func dieWithParent(attributes *syscall.SysProcAttr) { attributes.Pdeathsig = syscall.SIGKILL }
