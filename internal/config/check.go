package config

import (
	"cmp"
	"fmt"
	"net"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"
)

// checker keeps the first fault that it finds, with the origin of the value.
type checker struct {
	origins  map[string]string
	fallback string // the origin of a value that was inherited
	err      error
}

func (c *checker) fail(key string, value any, cure string) {
	if c.err != nil {
		return
	}
	shown := fmt.Sprint(value)
	if text, ok := value.(string); ok {
		shown = quote(text)
	}
	c.err = badValue(cmp.Or(c.origins[key], c.fallback, "by default"), key, shown, cure)
}

func (c *checker) that(ok bool, key string, value any, cure string) {
	if !ok {
		c.fail(key, value, cure)
	}
}

func (c *checker) between(key string, value, least, most int) {
	c.that(least <= value && value <= most, key, value, fmt.Sprintf("give a number from %d to %d", least, most))
}

// oneOf also puts the value in lower case.
func oneOf[T ~string](c *checker, key string, value *T, choices ...T) {
	if lower := T(strings.ToLower(string(*value))); slices.Contains(choices, lower) {
		*value = lower
		return
	}
	names := make([]string, len(choices))
	for i, choice := range choices {
		names[i] = string(choice)
	}
	c.fail(key, string(*value), "choose from "+strings.Join(names, ", "))
}

var (
	kafkaTopic = regexp.MustCompile(`^[A-Za-z0-9._-]{1,249}$`)
	natsName   = regexp.MustCompile(`^[A-Za-z0-9_-]{1,64}$`)
)

// service checks all but the settings of series.
func (c *checker) service(config *Config) {
	c.kafka(config.Kafka)
	c.nats(config.NATS)
	c.security(config)
	c.that(isHostPort(config.HTTP.Listen), "http.listen", config.HTTP.Listen, "give HOST:PORT, as in 127.0.0.1:8080")
	oneOf(c, "log.level", &config.Log.Level, "debug", "info", "warn", "error")
	oneOf(c, "log.format", &config.Log.Format, "text", "json")
	c.that(config.Limits.MaxSeries > 0, "limits.max_series", config.Limits.MaxSeries, "give 1 or more")
	c.that(config.Limits.CachedSeries > 0, "limits.cached_series", config.Limits.CachedSeries, "give 1 or more")
	c.that(config.Metrics.MaxSeries >= 0, "metrics.max_series", config.Metrics.MaxSeries, "give 1 or more, or 0 for no gauges of single series")
}

func (c *checker) kafka(k Kafka) {
	for _, broker := range k.Brokers {
		c.that(isHostPort(broker), "kafka.brokers", broker, "give each broker as HOST:PORT, as in 127.0.0.1:9092")
	}
	c.that(kafkaTopic.MatchString(k.Topic), "kafka.topic", k.Topic, "give 1 to 249 letters, digits, dots, hyphens or underscores")
	c.that(k.Group != "", "kafka.group", k.Group, "give the consumer group a name")
	c.that(time.Second <= k.SessionTimeout && k.SessionTimeout <= time.Hour, "kafka.session_timeout", k.SessionTimeout, "give a time from 1s to 1h")
}

func (c *checker) nats(n NATS) {
	const oneToken = "give one word of 1 to 64 letters, digits, hyphens or underscores, with no dots"
	c.that(n.URL == "" || isNATSURL(n.URL), "nats.url", n.URL,
		"give nats://HOST:PORT, or several with commas between them; percent-encode the signs in a password")
	c.that(natsName.MatchString(n.Prefix), "nats.prefix", n.Prefix, oneToken)
	c.that(natsName.MatchString(n.Stream), "nats.stream", n.Stream, oneToken)
	c.that(natsName.MatchString(n.Bucket), "nats.bucket", n.Bucket, oneToken)
	c.between("nats.replicas", n.Replicas, 1, 5)
	c.that(n.MaxAge == 0 || n.MaxAge >= time.Second, "nats.max_age", n.MaxAge, "give 1s or more, or 0 to keep events for ever")
}

func isHostPort(address string) bool {
	host, port, err := net.SplitHostPort(address)
	if err != nil || strings.ContainsAny(host, "@/ ") {
		return false
	}
	_, err = strconv.ParseUint(port, 10, 16)
	return err == nil
}
