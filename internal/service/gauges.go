package service

import (
	"time"

	"github.com/prometheus/client_golang/prometheus"

	"github.com/tailwatch/tailwatch/internal/metrics"
)

// SeriesMetrics returns the gauges of single series, or nil if they are off.
func (s *Service) SeriesMetrics() prometheus.Gatherer {
	return metrics.PerSeries(s.Config.Metrics.MaxSeries, func() []metrics.Series {
		if m := s.member.Load(); m != nil {
			return m.courier.Standing(time.Now())
		}
		return nil
	})
}
