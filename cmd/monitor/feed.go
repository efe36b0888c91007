package main

import (
	"bufio"
	"encoding/json"
	"fmt"
	"io"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/tailwatch/tailwatch/consumers"
	"github.com/tailwatch/tailwatch/internal/config"
	"github.com/tailwatch/tailwatch/internal/render"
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
		Long: `Send price files to Kafka, oldest first and keyed by series. A file is CSV or
JSON Lines, and "-" is standard input. Nothing is sent unless every file can be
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
	prices, err := f.files.prices(cmd, paths)
	if err != nil {
		return err
	}
	if err := f.mark(prices, cmd.Flags().Changed("exposure")); err != nil {
		return err
	}
	warnOfFuture(cmd, prices[len(prices)-1])
	if f.dryRun {
		return writePrices(cmd.OutOrStdout(), prices)
	}
	return sendPrices(cmd, cfg.Kafka, prices)
}

func (f *feedFlags) mark(prices []market.Price, withExposure bool) error {
	for i := range prices {
		price := &prices[i]
		price.Backfill = price.Backfill || f.backfill
		if withExposure && price.Exposure == nil && !price.Delete && !price.OfDesk() {
			price.Exposure = &f.exposure
			if err := price.Check(); err != nil {
				return usagef("--exposure: %w", err)
			}
		}
	}
	return nil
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
	buffer := bufio.NewWriter(w)
	encoder := json.NewEncoder(buffer)
	encoder.SetEscapeHTML(false)
	for _, price := range prices {
		if err := encoder.Encode(price); err != nil {
			return err
		}
	}
	return buffer.Flush()
}

func sendPrices(cmd *cobra.Command, kafka config.Kafka, prices []market.Price) error {
	const batchSize = 10_000 // bounds the memory of encoded messages
	if len(kafka.Brokers) == 0 {
		kafka.Brokers = []string{localKafka}
	}
	producer := consumers.NewProducer(consumers.Config{Brokers: kafka.Brokers, Topic: kafka.Topic})
	defer func() { _ = producer.Close() }() // Send has waited for every acknowledgement
	sent := 0
	for batch := range slices.Chunk(prices, batchSize) {
		if err := producer.Send(cmd.Context(), batch); err != nil {
			return fmt.Errorf("%w\n%d of %s are known to have arrived; feeding the same files again is safe", err, sent, render.Count(len(prices), "price"))
		}
		sent += len(batch)
	}
	cmd.PrintErrf("Sent %s to topic %s at %s.\n", render.Count(sent, "price"), kafka.Topic, strings.Join(kafka.Brokers, ", "))
	return nil
}
