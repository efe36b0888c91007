package process

import "syscall"

// dieWithParent covers the ends that run no cleanup: a timeout, a panic, a kill.
func dieWithParent() *syscall.SysProcAttr {
	return &syscall.SysProcAttr{Pdeathsig: syscall.SIGKILL}
}
