//go:build !linux

package process

import "syscall"

// dieWithParent has no equivalent here: only a test's cleanup ends its children.
func dieWithParent() *syscall.SysProcAttr { return nil }
