"""Print Tailwatch's events in order, one a line, and check that none is missing.

pip install nats-py
python examples/subscriber.py --nats nats://127.0.0.1:4222
"""

import argparse
import asyncio
import contextlib
import json
import sys

import nats
from nats.errors import NoServersError
from nats.js.errors import NotFoundError


class SequenceError(Exception):
    """An event was lost, doubled or out of order."""


def check_sequence(last_seq: dict[str, int], series: str, seq: int) -> None:
    """Require each series' events to count up by one.

    The first one seen may have any number, since older events can age out.
    """
    if series in last_seq and seq != last_seq[series] + 1:
        raise SequenceError(f"{series!r}: event {seq} follows event {last_seq[series]}")
    last_seq[series] = seq


async def print_events(url: str, prefix: str, exit_at_end: bool) -> None:
    async with await nats.connect(url, max_reconnect_attempts=5) as connection:
        jetstream, subject = connection.jetstream(), f"{prefix}.>"
        stream = await jetstream.stream_info(await jetstream.find_stream_name_by_subject(subject))
        if exit_at_end and stream.state.messages == 0:
            return

        # An ordered consumer starts at the oldest event and needs no acknowledgements.
        subscription = await jetstream.subscribe(subject, ordered_consumer=True)
        last_seq: dict[str, int] = {}
        while True:
            message = await subscription.next_msg(timeout=None)
            data = json.loads(message.data)["data"]
            check_sequence(last_seq, data["series"], data["seq"])
            sys.stdout.buffer.write(message.data + b"\n")
            sys.stdout.buffer.flush()
            if exit_at_end and message.metadata.num_pending == 0:
                return


def main() -> None:
    parser = argparse.ArgumentParser(description="Print Tailwatch's events as JSON Lines.")
    parser.add_argument("--nats", default="nats://127.0.0.1:4222", help="the server's URL")
    parser.add_argument("--prefix", default="risk", help="the monitor's nats.prefix")
    parser.add_argument("--exit", action="store_true", help="stop at the end of the stream")
    args = parser.parse_args()
    try:
        with contextlib.suppress(KeyboardInterrupt):
            asyncio.run(print_events(args.nats, args.prefix, args.exit))
    except SequenceError as error:
        sys.exit(f"An event is missing or repeated: {error}")
    except NoServersError:
        sys.exit("NATS does not answer: start `monitor serve`, or check --nats.")
    except NotFoundError:
        sys.exit(f"No stream holds {args.prefix}.>: start `monitor serve`, or check --prefix.")


if __name__ == "__main__":
    main()
