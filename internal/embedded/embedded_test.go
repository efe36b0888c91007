package embedded

import (
	"bufio"
	"context"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
	"github.com/twmb/franz-go/pkg/kadm"
	"github.com/twmb/franz-go/pkg/kgo"
)

// childDir makes the test binary serve both brokers from the folder it names,
// until its input closes.
const childDir = "TAILWATCH_TEST_BROKERS_DIR"

func TestMain(m *testing.M) {
	dir := os.Getenv(childDir)
	if dir == "" {
		os.Exit(m.Run())
	}
	kafka, err := StartKafka(KafkaOptions{Dir: dir, Topic: "prices", Partitions: 2})
	if err != nil {
		panic(err)
	}
	defer kafka.Close()
	server, err := StartNATS(NATSOptions{Dir: dir})
	if err != nil {
		panic(err)
	}
	defer server.Close()
	_, _ = fmt.Fprintln(os.Stdout, kafka.Addr(), server.URL())
	_, _ = io.Copy(io.Discard, os.Stdin)
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// TestDataSurvives writes in each of four lives, and finds all earlier writes
// after every order of a clean stop and a kill.
func TestDataSurvives(t *testing.T) {
	ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
	defer cancel()
	dir := t.TempDir()
	for life, kill := range []bool{true, false, true, false} {
		child := exec.CommandContext(ctx, os.Args[0])
		child.Env, child.Stderr = append(os.Environ(), childDir+"="+dir), os.Stderr
		input, err := child.StdinPipe()
		must(t, err)
		output, err := child.StdoutPipe()
		must(t, err)
		must(t, child.Start())
		var addr, url string
		_, err = fmt.Fscanln(bufio.NewReader(output), &addr, &url)
		must(t, err)

		continueKafka(ctx, t, addr, int64(life))
		continueNATS(ctx, t, url, life)
		if kill {
			must(t, child.Process.Kill())
		}
		must(t, input.Close())
		if err := child.Wait(); (err != nil) != kill {
			t.Fatalf("life %d ended with %v", life, err)
		}
	}
}

func continueKafka(ctx context.Context, t *testing.T, addr string, life int64) {
	t.Helper()
	client, err := kgo.NewClient(kgo.SeedBrokers(addr), kgo.ConsumeTopics("prices"), kgo.RecordPartitioner(kgo.ManualPartitioner()))
	must(t, err)
	defer client.Close()
	must(t, client.ProduceSync(ctx, &kgo.Record{Topic: "prices", Partition: 1, Value: fmt.Append(nil, life)}).FirstErr())
	for offset := range life + 1 {
		var records []*kgo.Record
		for len(records) == 0 { // a poll can return empty
			fetches := client.PollRecords(ctx, 1)
			must(t, fetches.Err())
			records = fetches.Records()
		}
		if record := records[0]; record.Offset != offset || string(record.Value) != fmt.Sprint(offset) {
			t.Fatalf("life %d: read %q at offset %d, want record %d", life, record.Value, record.Offset, offset)
		}
	}
	admin := kadm.NewClient(client)
	if life > 0 {
		committed, err := admin.FetchOffsets(ctx, "group")
		must(t, err)
		if got, _ := committed.Lookup("prices", 1); got.At != life {
			t.Fatalf("life %d: committed offset %d", life, got.At)
		}
	}
	var offsets kadm.Offsets
	offsets.AddOffset("prices", 1, life+1, -1)
	must(t, admin.CommitAllOffsets(ctx, "group", offsets))
}

func continueNATS(ctx context.Context, t *testing.T, url string, life int) {
	t.Helper()
	conn, err := nats.Connect(url)
	must(t, err)
	defer conn.Close()
	js, err := jetstream.New(conn)
	must(t, err)
	bucket, err := js.CreateOrUpdateKeyValue(ctx, jetstream.KeyValueConfig{Bucket: "state"})
	must(t, err)
	_, err = bucket.Create(ctx, fmt.Sprint(life), []byte("kept"))
	must(t, err)
	if keys, err := bucket.Keys(ctx); len(keys) != life+1 {
		t.Fatalf("life %d: keys %v, error %v", life, keys, err)
	}
}

// starters start each kind of broker until the test ends, and give its host:port.
var starters = map[string]func(t *testing.T, listen, dir string) (string, error){
	"kafka": func(t *testing.T, listen, dir string) (string, error) {
		broker, err := StartKafka(KafkaOptions{Listen: listen, Dir: dir})
		if err != nil {
			return "", err
		}
		t.Cleanup(broker.Close)
		return broker.Addr(), nil
	},
	"nats": func(t *testing.T, listen, dir string) (string, error) {
		server, err := StartNATS(NATSOptions{Listen: listen, Dir: dir})
		if err != nil {
			return "", err
		}
		t.Cleanup(server.Close)
		return strings.TrimPrefix(server.URL(), "nats://"), nil
	},
}

func TestRefusals(t *testing.T) {
	for name, start := range starters {
		t.Run(name, func(t *testing.T) {
			dir, file := t.TempDir(), filepath.Join(t.TempDir(), "file")
			must(t, os.WriteFile(file, nil, 0o600))
			taken, err := start(t, "localhost:0", dir)
			must(t, err)
			for _, test := range []struct{ listen, dir, words string }{
				{taken, "", "choose another port"},
				{"", dir, "another broker is using the folder"},
				{"", file, "cannot use the folder"},
				{"9092", "", "write host:port"},
			} {
				if _, err := start(t, test.listen, test.dir); err == nil || !strings.Contains(err.Error(), test.words) {
					t.Errorf("%+v gave %v", test, err)
				}
			}
		})
	}
}

func TestOnlyLoopback(t *testing.T) {
	for listen, allowed := range map[string]bool{
		"": true, "127.0.0.1:0": true, "localhost:9092": true, "[::1]:4222": true,
		":9092": false, "0.0.0.0:9092": false, "[::]:9092": false, "192.0.2.1:9092": false, "kafka.example:9092": false, "127.0.0.1:65536": false,
	} {
		if _, err := loopback(listen); (err == nil) != allowed {
			t.Errorf("%q gave %v", listen, err)
		}
	}
}

func TestNATSSyncsUnlessToldNotTo(t *testing.T) {
	for _, skip := range []bool{false, true} {
		server, err := StartNATS(NATSOptions{SkipSync: skip})
		must(t, err)
		config := server.server.JetStreamConfig()
		server.Close()
		if config.SyncAlways == skip {
			t.Errorf("SkipSync %v gave SyncAlways %v", skip, config.SyncAlways)
		}
		if _, err := os.Stat(config.StoreDir); !os.IsNotExist(err) {
			t.Errorf("the temporary folder %s outlived the server", config.StoreDir)
		}
	}
}
