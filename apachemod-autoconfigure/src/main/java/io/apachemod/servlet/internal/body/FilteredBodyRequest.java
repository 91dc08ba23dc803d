package io.apachemod.servlet.internal.body;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.Objects;

import jakarta.servlet.ReadListener;
import jakarta.servlet.ServletInputStream;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletRequestWrapper;

import io.apachemod.bucket.Brigade;
import io.apachemod.engine.internal.transport.RequestCycle;
import io.apachemod.servlet.internal.container.Container;
import io.apachemod.servlet.internal.thread.ContainerThread;

/** A request whose body comes through the input filters. */
public final class FilteredBodyRequest extends HttpServletRequestWrapper {

	private final ServletInputStream body;

	public FilteredBodyRequest(HttpServletRequest request, RequestCycle cycle, ContainerThread thread,
			Container container) {
		super(request);
		this.body = new ServletInputStream() {

			private ByteBuffer piece = ByteBuffer.allocate(0);

			private boolean last;

			@Override
			public int read() throws IOException {
				while (!this.piece.hasRemaining() && !this.last) {
					Brigade next = Objects.requireNonNull(thread.await(Objects.requireNonNull(cycle.input()).next()));
					this.last = next.hasEos();
					this.piece = ByteBuffer.wrap(next.flatten());
				}
				return this.piece.hasRemaining() ? this.piece.get() & 0xff : -1;
			}

			@Override
			public boolean isFinished() {
				return this.last && !this.piece.hasRemaining();
			}

			@Override
			public boolean isReady() {
				return true;
			}

			@Override
			public void setReadListener(ReadListener listener) {
				throw new IllegalStateException("A filtered body is read by blocking");
			}

		};
	}

	@Override
	public ServletInputStream getInputStream() {
		return this.body;
	}

}
