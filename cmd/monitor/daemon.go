package main

import (
	"cmp"
	"context"
	"crypto/tls"
	"fmt"
	"net"
	"regexp"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"golang.org/x/sync/errgroup"

	"github.com/tailwatch/tailwatch/internal/board"
	"github.com/tailwatch/tailwatch/internal/config"
	"github.com/tailwatch/tailwatch/internal/secure"
	"github.com/tailwatch/tailwatch/internal/service"
	"github.com/tailwatch/tailwatch/internal/web"
)

func listen(settings config.HTTP) (net.Listener, error) {
	encryption, err := secure.ServerTLS(settings.TLS)
	if err = cmp.Or(secure.CheckHTTP(settings), err); err != nil {
		return nil, usage(err)
	}
	listener, err := net.Listen("tcp", settings.Listen)
	if err != nil {
		return nil, fmt.Errorf("cannot serve HTTP: %w; choose another address with --listen", err)
	}
	if encryption != nil {
		return tls.NewListener(listener, encryption), nil
	}
	return listener, nil
}

func siteURL(settings config.HTTP, listener net.Listener) string {
	if settings.TLS.CertFile != "" {
		return "https://" + listener.Addr().String()
	}
	return "http://" + listener.Addr().String()
}

// runMonitor runs the service and its HTTP server until ctx ends or either fails.
func runMonitor(ctx context.Context, listener net.Listener, options service.Options) error {
	registry := prometheus.NewRegistry()
	liveHeap := collectors.WithGoCollectorRuntimeMetrics(collectors.GoRuntimeMetricsRule{Matcher: regexp.MustCompile(`^/gc/heap/live:`)})
	registry.MustRegister(collectors.NewGoCollector(liveHeap), collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}))
	options.Registerer = registry
	monitor := service.New(options)

	// A connection of its own, so that no reader can hold up a batch.
	js, _, err := secure.AwaitNATS(options.Config.NATS)
	if err != nil {
		return err
	}
	defer js.Conn().Close()
	site := web.Site{Metrics: registry, Ready: monitor.Ready, Board: board.New(js, options.Config), Kafka: options.Config.Kafka, Access: options.Config.HTTP}
	site.SeriesMetrics = monitor.SeriesMetrics()

	group, ctx := errgroup.WithContext(ctx)
	group.Go(func() error { return monitor.Run(ctx) })
	group.Go(func() error { site.Board.Run(ctx); return nil })
	group.Go(func() error { return web.Serve(ctx, listener, site.Handler(), options.Log) })
	return group.Wait()
}
