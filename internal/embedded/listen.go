// Package embedded runs a Kafka-protocol broker and a NATS server inside this
// process, for the demo, for tests and for a monitor on one machine.
package embedded

import (
	"fmt"
	"net"
	"net/netip"
	"strconv"
)

// CheckAddress says why a broker would refuse to listen on an address, or returns nil.
func CheckAddress(listen string) error {
	_, err := loopback(listen)
	return err
}

// loopback reads host:port; the empty text means a free port. The brokers have
// no authentication, so any host that another machine could reach is refused.
func loopback(listen string) (netip.AddrPort, error) {
	if listen == "" {
		listen = "127.0.0.1:0"
	}
	host, portText, err := net.SplitHostPort(listen)
	port, portErr := strconv.ParseUint(portText, 10, 16)
	if err != nil || portErr != nil {
		return netip.AddrPort{}, fmt.Errorf("%q is not an address: write host:port, as in 127.0.0.1:9000, with port 0 for a free one", listen)
	}
	if host == "localhost" {
		host = "127.0.0.1"
	}
	ip, err := netip.ParseAddr(host)
	if err != nil || !ip.IsLoopback() {
		return netip.AddrPort{}, fmt.Errorf("%q is not a loopback address, and an embedded broker has no authentication: use 127.0.0.1:%d, or an external broker", listen, port)
	}
	return netip.AddrPortFrom(ip, uint16(port)), nil
}

// bind listens on a loopback address.
func bind(listen string) (*net.TCPListener, error) {
	address, err := loopback(listen)
	if err != nil {
		return nil, err
	}
	listener, err := net.ListenTCP("tcp", net.TCPAddrFromAddrPort(address))
	if err != nil {
		return nil, fmt.Errorf("%w: stop the program that holds the port, or choose another port", err)
	}
	return listener, nil
}
