package main

import (
	"iter"
	"slices"

	"github.com/spf13/cobra"

	"github.com/tailwatch/tailwatch/internal/config"
	"github.com/tailwatch/tailwatch/internal/pricefile"
	"github.com/tailwatch/tailwatch/internal/topicfile"
	"github.com/tailwatch/tailwatch/market"
)

// priceFeed is at least one price, oldest first.
type priceFeed interface {
	Len() int
	Newest() market.Price
	All(yield func(market.Price) bool)
}

type priceList []market.Price

func (l priceList) Len() int                          { return len(l) }
func (l priceList) Newest() market.Price              { return l[len(l)-1] }
func (l priceList) All(yield func(market.Price) bool) { slices.Values(l)(yield) }

// readFeed reads price files, or else dumps of a topic with mapped fields.
func readFeed(cmd *cobra.Command, files *fileFlags, paths []string, fields market.Fields) (priceFeed, error) {
	return readFiles(cmd, files, paths, func(paths []string, options pricefile.Options) (priceFeed, error) {
		dump, err := topicfile.Open(paths, fields, &options)
		if err != nil {
			return nil, err
		} else if dump == nil {
			return pricefile.Prices(paths, options)
		}
		prices, err := dump.Prices()
		return priceList(prices), err
	})
}

// readTopic is readFeed for replay. It clears kafka.Fields if the messages are not in its names.
func readTopic(cmd *cobra.Command, files *fileFlags, paths []string, kafka *config.Kafka) (iter.Seq[pricefile.Message], error) {
	return readFiles(cmd, files, paths, func(paths []string, options pricefile.Options) (iter.Seq[pricefile.Message], error) {
		dump, err := topicfile.Open(paths, kafka.Fields, &options)
		if err != nil {
			return nil, err
		} else if dump == nil {
			kafka.Fields = nil
			return pricefile.Messages(paths, options)
		}
		messages, err := dump.Messages()
		return slices.Values(messages), err
	})
}
