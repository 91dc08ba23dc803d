package io.apachemod.mod.proxy;

import java.io.IOException;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.Locale;
import java.util.Queue;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

import static org.assertj.core.api.Assertions.assertThat;

/** A server on loopback that sends whatever bytes a test tells it to. */
final class Upstream implements AutoCloseable {

	/** The heads of the requests that have come. */
	final Queue<String> heads = new ConcurrentLinkedQueue<>();

	final AtomicInteger connections = new AtomicInteger();

	private final Set<Socket> open = ConcurrentHashMap.newKeySet();

	private final ServerSocket server;

	private volatile Script script;

	Upstream() {
		reset();
		try {
			this.server = new ServerSocket(0, 200, InetAddress.getLoopbackAddress());
		}
		catch (IOException ex) {
			throw new UncheckedIOException(ex);
		}
		background(() -> {
			while (true) {
				Socket socket = this.server.accept();
				this.connections.incrementAndGet();
				this.open.add(socket);
				background(() -> serve(socket));
			}
		});
	}

	String url() {
		return "http://127.0.0.1:" + this.server.getLocalPort();
	}

	/** Goes back to answering each request with its own target. */
	void reset() {
		this.heads.clear();
		this.connections.set(0);
		this.script = (peer) -> peer.reply(peer.head.split(" ", -1)[1]);
	}

	void does(Script script) {
		this.script = script;
	}

	/** Answers with text in which a tilde ends a line. */
	void sends(String response) {
		does((peer) -> peer.send(response));
	}

	void sendsAndCloses(String response) {
		does((peer) -> {
			peer.send(response);
			peer.socket.close();
		});
	}

	/** Returns the lines of the only request, in lower case. */
	List<String> request() {
		assertThat(this.heads).hasSize(1);
		return this.heads.peek().toLowerCase(Locale.ROOT).lines().toList();
	}

	private void serve(Socket socket) throws Exception {
		try (socket) {
			while (true) {
				Peer peer = new Peer(socket);
				this.heads.add(peer.head);
				this.script.run(peer);
			}
		}
		finally {
			this.open.remove(socket);
		}
	}

	private static void background(Work work) {
		Thread thread = new Thread(() -> {
			try {
				work.run();
			}
			catch (Exception closed) {
				// The end of a socket is the end of its thread
			}
		});
		thread.setDaemon(true);
		thread.start();
	}

	@Override
	public void close() throws IOException {
		this.server.close();
		for (Socket socket : this.open) {
			socket.close();
		}
	}

	private interface Work {

		void run() throws Exception;

	}

	interface Script {

		void run(Peer peer) throws Exception;

	}

	/** One request, whose head has been read. */
	static final class Peer {

		final Socket socket;

		final String head;

		Peer(Socket socket) throws IOException {
			this.socket = socket;
			this.head = readThrough("\r\n\r\n").strip();
		}

		String readThrough(String end) throws IOException {
			StringBuilder text = new StringBuilder();
			while (text.indexOf(end, Math.max(0, text.length() - end.length())) < 0) {
				int next = this.socket.getInputStream().read();
				if (next < 0) {
					throw new IOException("Closed");
				}
				text.append((char) next);
			}
			return text.toString();
		}

		String body() throws IOException {
			Matcher length = Pattern.compile("(?i)\ncontent-length: (\\d+)").matcher(this.head);
			if (length.find()) {
				return read(Integer.parseInt(length.group(1)));
			}
			StringBuilder body = new StringBuilder();
			for (int size = this.head.contains("chunked") ? 1 : 0; size > 0; read(2)) {
				size = Integer.parseInt(readThrough("\r\n").strip(), 16);
				body.append(read(size));
			}
			return body.toString();
		}

		private String read(int count) throws IOException {
			return new String(this.socket.getInputStream().readNBytes(count), StandardCharsets.ISO_8859_1);
		}

		void send(String text) throws IOException {
			this.socket.getOutputStream().write(text.replace("~", "\r\n").getBytes(StandardCharsets.ISO_8859_1));
		}

		void reply(String body) throws IOException {
			send("HTTP/1.1 200 OK~Content-Type: text/plain~Content-Length: " + body.length() + "~~" + body);
		}

		/** Returns when the proxy has closed the connection. */
		void awaitClose() {
			try {
				this.socket.getInputStream().transferTo(OutputStream.nullOutputStream());
			}
			catch (IOException reset) {
				// That is a close too
			}
		}

	}

}
