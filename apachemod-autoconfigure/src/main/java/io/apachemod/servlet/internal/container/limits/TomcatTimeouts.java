package io.apachemod.servlet.internal.container.limits;

import java.io.IOException;
import java.lang.invoke.VarHandle;
import java.net.SocketTimeoutException;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Supplier;

import jakarta.servlet.ServletException;
import org.apache.catalina.Context;
import org.apache.catalina.connector.Request;
import org.apache.catalina.connector.Response;
import org.apache.catalina.valves.ValveBase;
import org.apache.coyote.AbstractProtocol;
import org.apache.coyote.InputBuffer;
import org.apache.coyote.http11.Http11InputBuffer;
import org.apache.coyote.http11.Http11Processor;
import org.apache.coyote.http11.InputFilter;
import org.apache.tomcat.util.net.AbstractEndpoint;
import org.apache.tomcat.util.net.AbstractEndpoint.Handler.SocketState;
import org.apache.tomcat.util.net.ApplicationBufferHandler;
import org.apache.tomcat.util.net.NioChannel;
import org.apache.tomcat.util.net.SocketEvent;
import org.apache.tomcat.util.net.SocketWrapperBase;
import org.jspecify.annotations.Nullable;

import io.apachemod.servlet.internal.container.TomcatConnections;
import io.apachemod.servlet.internal.container.TomcatSocketHandler;
import io.apachemod.support.internal.limits.ClientWait;
import io.apachemod.support.internal.limits.ClientWatch;
import io.apachemod.support.internal.limits.ServerLimits;

/**
 * Tomcat limits each wait for a client, but not their sum. So before each wait this tells
 * it how much time is left.
 */
final class TomcatTimeouts<S> extends TomcatSocketHandler<S> {

	private static final VarHandle ENDPOINT = TomcatConnections.field(AbstractProtocol.class, "endpoint");

	private static final VarHandle FILTERS = TomcatConnections.field(Http11InputBuffer.class, "activeFilters");

	private static final VarHandle SOCKET_INPUT = TomcatConnections.field(Http11InputBuffer.class,
			"inputStreamInputBuffer");

	/** Only those that have come in part. */
	private final Map<SocketWrapperBase<S>, Head> heads = new ConcurrentHashMap<>();

	private final Supplier<ServerLimits> limits;

	private TomcatTimeouts(AbstractEndpoint.Handler<S> tomcat, Supplier<ServerLimits> limits) {
		super(tomcat);
		this.limits = limits;
	}

	@SuppressWarnings("unchecked")
	static <S> void join(AbstractProtocol<S> protocol, Context context, Supplier<ServerLimits> limits) {
		AbstractEndpoint<S, ?> endpoint = (AbstractEndpoint<S, ?>) ENDPOINT.get(protocol);
		endpoint.setHandler(new TomcatTimeouts<>(endpoint.getHandler(), limits));
		context.getParent().getPipeline().addValve(new BodyValve(limits));
	}

	/** Returns a time as Tomcat takes it, to whom zero means no limit. */
	static int millis(long time) {
		return (time > Integer.MAX_VALUE) ? -1 : (int) Math.max(1, time);
	}

	@Override
	public SocketState process(SocketWrapperBase<S> socket, SocketEvent event) {
		Head head = this.heads.remove(socket);
		if (head != null && event == SocketEvent.ERROR && socket.getError() instanceof SocketTimeoutException) {
			refuse(socket);
			return SocketState.CLOSED;
		}
		SocketState state = super.process(socket, event);
		if (state == SocketState.LONG && socket.getCurrentProcessor() instanceof Http11Processor processor
				&& !processor.isAsync() && processor.getRequest().getInputBuffer() instanceof Http11InputBuffer input
				&& input.getByteBuffer().limit() > 0) {
			long now = ClientWait.now();
			String request = processor.getRequest().getRequestId();
			head = (head != null && head.request.equals(request)) ? head
					: new Head(request, this.limits.get().forHead(now));
			head.time.received(input.getByteBuffer().limit(), now);
			if (head.time.millisLeft(now) <= 0) {
				refuse(socket);
				return SocketState.CLOSED;
			}
			socket.setReadTimeout(millis(head.time.millisLeft(now)));
			this.heads.put(socket, head);
		}
		return state;
	}

	private static void refuse(SocketWrapperBase<?> socket) {
		try {
			if (socket.getSocket() instanceof NioChannel channel) {
				channel.write(ClientWatch.timeOutResponse());
			}
		}
		catch (IOException left) {
			// The connection is closed anyway
		}
	}

	@Override
	public void release(SocketWrapperBase<S> socket) {
		this.heads.remove(socket);
		super.release(socket);
	}

	private record Head(String request, ClientWait time) {
	}

	private static final class BodyValve extends ValveBase {

		private final Supplier<ServerLimits> limits;

		BodyValve(Supplier<ServerLimits> limits) {
			super(true);
			this.limits = limits;
		}

		@Override
		public void invoke(Request request, Response response) throws IOException, ServletException {
			SocketWrapperBase<?> socket = TomcatConnections.socketOf(request.getCoyoteRequest());
			if (socket != null && !request.isAsync()
					&& request.getCoyoteRequest().getInputBuffer() instanceof Http11InputBuffer input) {
				ServerLimits limits = this.limits.get();
				socket.setWriteTimeout(millis(limits.forProgress(0).millisLeft(0)));
				socket.setReadTimeout(millis(limits.forBody(0).millisLeft(0)));
				// Below the first filter, it also sees a body that Tomcat throws away
				((InputFilter[]) FILTERS.get(input))[0]
					.setBuffer(new TimedInput((InputBuffer) SOCKET_INPUT.get(input), socket, limits));
			}
			getNext().invoke(request, response);
		}

	}

	private static final class TimedInput implements InputBuffer {

		private final InputBuffer input;

		private final SocketWrapperBase<?> socket;

		private final ServerLimits limits;

		private @Nullable ClientWait time;

		private long bytes;

		TimedInput(InputBuffer input, SocketWrapperBase<?> socket, ServerLimits limits) {
			this.input = input;
			this.socket = socket;
			this.limits = limits;
		}

		@Override
		public int doRead(ApplicationBufferHandler handler) throws IOException {
			// Before, for a read that blocks, and after, for the wait of one that does
			// not
			setTimeLeft();
			int count = this.input.doRead(handler);
			this.bytes += Math.max(0, count);
			setTimeLeft();
			return count;
		}

		private void setTimeLeft() {
			long now = ClientWait.now();
			ClientWait time = (this.time != null) ? this.time : this.limits.forBody(now);
			this.time = time;
			time.received(this.bytes, now);
			time.excuse(now);
			this.socket.setReadTimeout(millis(time.millisLeft(now)));
		}

		@Override
		public int available() {
			return this.input.available();
		}

	}

}
