package io.apachemod.testing.mvc;

import java.io.IOException;
import java.io.InterruptedIOException;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;

import org.reactivestreams.Publisher;
import org.reactivestreams.Subscription;
import reactor.core.Exceptions;
import reactor.core.publisher.BaseSubscriber;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Signal;

import org.springframework.core.io.buffer.DataBuffer;

import io.apachemod.testing.mvc.BlockingResponse.Io;

/** A body, taken a part at a time by the thread that writes it. */
final class Parts extends BaseSubscriber<Signal<DataBuffer>> {

	private final BlockingQueue<Signal<DataBuffer>> signals = new LinkedBlockingQueue<>();

	Parts(Publisher<? extends DataBuffer> body) {
		Flux.<DataBuffer>from(body).materialize().subscribe(this);
	}

	@Override
	protected void hookOnSubscribe(Subscription subscription) {
		request(1);
	}

	@Override
	protected void hookOnNext(Signal<DataBuffer> signal) {
		this.signals.add(signal);
	}

	void writeTo(Output output, Io flush) throws IOException {
		try {
			Signal<DataBuffer> next = this.signals.take();
			for (; next.isOnNext(); next = this.signals.take()) {
				output.write(next.get());
				request(1);
				if (this.signals.isEmpty()) {
					flush.run();
				}
			}
			if (next.isOnError()) {
				throw Exceptions.propagate(next.getThrowable());
			}
		}
		catch (InterruptedException ex) {
			Thread.currentThread().interrupt();
			throw new InterruptedIOException();
		}
		finally {
			cancel();
		}
	}

	interface Output {

		void write(DataBuffer part) throws IOException;

	}

}
