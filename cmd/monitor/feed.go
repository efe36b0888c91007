package main

import (
	"bufio"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"iter"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/tailwatch/tailwatch/consumers"
	"github.com/tailwatch/tailwatch/internal/config"
	"github.com/tailwatch/tailwatch/internal/progress"
	"github.com/tailwatch/tailwatch/internal/render"
	"github.com/tailwatch/tailwatch/internal/secure"
	"github.com/tailwatch/tailwatch/market"
)

// localKafka is where serve puts its embedded broker.
const localKafka = "127.0.0.1:9092"

type feedFlags struct {
	files            *fileFlags
	backfill, dryRun bool
	exposure         float64
}

func newFeedCommand() *cobra.Command {
	var flags feedFlags
	cmd := &cobra.Command{
		Use:   "feed FILE...",
		Short: "Send price files to Kafka",
		Long: `Send price files to Kafka, oldest first and keyed by series. A file is CSV,
xlsx or JSON, and "-" is standard input. Nothing is sent unless every file can be
read. With no brokers configured, prices go to ` + localKafka + `.`,
		Example: `  monitor feed --dry-run prices.csv
  monitor feed --backfill --to 2024-12-31 --exposure 1e7 prices.csv
  monitor feed --kafka kafka:9092 --from 2025-01-01 prices.csv`,
		Args: needsFiles,
		RunE: flags.run,
	}
	flags.files = addFileFlags(cmd)
	addConfigFlags(cmd, "kafka", "topic")
	cmd.Flags().BoolVar(&flags.backfill, "backfill", false, "mark the prices as history, which trains the models and raises no alerts")
	cmd.Flags().Float64Var(&flags.exposure, "exposure", 0, "the signed market `value` held on every date sent, where the file gives none")
	cmd.Flags().BoolVar(&flags.dryRun, "dry-run", false, "print the messages as JSON Lines, and send nothing")
	return cmd
}

func (f *feedFlags) run(cmd *cobra.Command, paths []string) error {
	cfg, err := loadConfig(cmd)
	if err != nil {
		return err
	}
	withExposure := cmd.Flags().Changed("exposure")
	if err := (market.Price{Series: "any", Close: new(1.0), Exposure: &f.exposure}).Check(); err != nil {
		return usagef("--exposure: %w", err)
	}
	feed, err := readFeed(cmd, f.files, paths, cfg.Kafka.Fields)
	if err != nil {
		return err
	}
	warnOfFuture(cmd, feed.Newest())
	prices, fields := f.marked(feed, withExposure), cfg.Kafka.Fields
	if len(fields) > 0 { // which may have no place for a field, and then nothing must be sent
		if err := streamPrices(cmd.Context(), io.Discard, prices, fields); err != nil {
			return err
		}
	}
	if f.dryRun {
		return streamPrices(cmd.Context(), cmd.OutOrStdout(), prices, fields)
	}
	return sendPrices(cmd, cfg.Kafka, prices, feed.Len())
}

// marked yields the feed's prices with what the flags add to them.
func (f *feedFlags) marked(feed priceFeed, withExposure bool) iter.Seq[market.Price] {
	return func(yield func(market.Price) bool) {
		for price := range feed.All {
			price.Backfill = price.Backfill || f.backfill
			if withExposure && price.Exposure == nil && !price.Delete && !price.OfDesk() {
				price.Exposure = &f.exposure
			}
			if !yield(price) {
				return
			}
		}
	}
}

// warnOfFuture does not refuse, since the monitor rejects such a price safely
// and takes the others.
func warnOfFuture(cmd *cobra.Command, newest market.Price) {
	message, err := json.Marshal(newest)
	if err == nil {
		_, err = market.DecodeAt(nil, message, time.Now())
	}
	if err != nil {
		cmd.PrintErrf("Warning: the monitor will reject the newest price of %q: %s\n", newest.Series, err)
	}
}

func writePrices(w io.Writer, prices []market.Price) error {
	return streamPrices(context.Background(), w, slices.Values(prices), nil)
}

func streamPrices(ctx context.Context, w io.Writer, prices iter.Seq[market.Price], fields market.Fields) error {
	buffer := bufio.NewWriterSize(w, 64<<10)
	encoder := json.NewEncoder(buffer)
	encoder.SetEscapeHTML(false)
	var price market.Price // one for all, since the encoder makes it escape
	for price = range prices {
		if ctx.Err() != nil {
			return errInterrupted
		}
		var message any = &price
		if len(fields) > 0 {
			mapped, err := fields.Encode(price)
			if err != nil {
				return usagef("the price of %q on %s cannot be sent, so none was: %w", price.Series, price.Date, err)
			}
			message = json.RawMessage(mapped)
		}
		if err := encoder.Encode(message); err != nil {
			return err
		}
	}
	return buffer.Flush()
}

func sendPrices(cmd *cobra.Command, kafka config.Kafka, prices iter.Seq[market.Price], count int) error {
	const batchSize = 10_000 // bounds the memory of encoded messages
	if len(kafka.Brokers) == 0 {
		kafka.Brokers = []string{localKafka}
	}
	if err := secure.CheckKafka(kafka); err != nil {
		return usage(err)
	}
	producer := consumers.NewProducer(secure.Kafka(kafka))
	defer func() { _ = producer.Close() }() // Send has waited for every acknowledgement
	bar := progress.New(cmd.ErrOrStderr(), "Sending", int64(count))
	sent, batch := 0, make([]market.Price, 0, min(count, batchSize))
	for price := range prices {
		if batch = append(batch, price); len(batch) < batchSize && sent+len(batch) < count {
			continue
		}
		if err := producer.Send(cmd.Context(), batch); err != nil {
			bar.Close()
			return fmt.Errorf("%w\n%d of %s are known to have arrived; feeding the same files again is safe", err, sent, render.Count(count, "price"))
		}
		bar.Add(len(batch))
		sent, batch = sent+len(batch), batch[:0]
	}
	bar.Close()
	cmd.PrintErrf("Sent %s to topic %s at %s.\n", render.Count(sent, "price"), kafka.Topic, strings.Join(kafka.Brokers, ", "))
	return nil
}
