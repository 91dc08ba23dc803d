package transparency;

import java.io.BufferedInputStream;
import java.io.ByteArrayOutputStream;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.net.Socket;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;

/** An HTTP/1.1 connection that mends nothing, as a real client would. */
final class Wire implements AutoCloseable {

	private final Socket socket;

	private final InputStream in;

	private boolean inChunk;

	Wire(int port) throws IOException {
		this.socket = new Socket("127.0.0.1", port);
		this.socket.setSoTimeout(10_000);
		this.in = new BufferedInputStream(this.socket.getInputStream());
	}

	Answer ask(Question question) throws IOException {
		Answer head = askForHead(question);
		if (question.method().equals("HEAD") || head.status().matches("\\S+ (101|204|304).*")) {
			return head;
		}
		if (head.header("Transfer-Encoding").isEmpty()) {
			String length = head.header("Content-Length");
			return head.withBody(length.isEmpty() ? this.in.readAllBytes() : read(Integer.parseInt(length)));
		}
		ByteArrayOutputStream body = new ByteArrayOutputStream();
		try {
			for (byte[] chunk = chunk(); chunk.length > 0; chunk = chunk()) {
				body.write(chunk);
			}
		}
		catch (EOFException ex) {
			return head.withBody(body.toByteArray()).soFar().and("The body breaks off");
		}
		return new Answer(head.status(), head.headers(), body.toByteArray(), fields());
	}

	/** Reads a stream that never ends up to the text, which must not be held back. */
	Answer askUntil(Question question, String end) throws IOException {
		Answer answer = askForHead(question);
		ByteArrayOutputStream body = new ByteArrayOutputStream();
		while (!answer.soFar().text().endsWith(end)) {
			body.write(chunk());
			answer = answer.withBody(body.toByteArray());
		}
		return answer.soFar();
	}

	private Answer askForHead(Question question) throws IOException {
		write(question.toBytes());
		String status = line();
		List<String> hints = new ArrayList<>();
		for (; status.matches("\\S+ 10[03].*"); status = line()) {
			List<String> fields = fields();
			if (status.contains(" 103")) {
				fields.stream().filter((line) -> line.startsWith("Link:")).forEach((line) -> hints.add("Early-" + line));
			}
		}
		return new Answer(status, Stream.concat(hints.stream(), fields().stream()).toList(), new byte[0], List.of());
	}

	boolean isReusable(String ping) {
		try {
			Answer answer = ask(Question.of("GET " + ping));
			return answer.status().startsWith("HTTP/1.1 200") && answer.text().equals("pong");
		}
		catch (IOException ex) {
			return false;
		}
	}

	void write(byte[] bytes) throws IOException {
		this.socket.getOutputStream().write(bytes);
	}

	byte[] read(int count) throws IOException {
		byte[] bytes = this.in.readNBytes(count);
		if (bytes.length < count) {
			throw new EOFException();
		}
		return bytes;
	}

	/** Jetty ends a chunk only when it begins the next. */
	byte[] chunk() throws IOException {
		if (this.inChunk) {
			line();
		}
		byte[] chunk = read(Integer.parseInt(line(), 16));
		this.inChunk = chunk.length > 0;
		return chunk;
	}

	private List<String> fields() throws IOException {
		List<String> fields = new ArrayList<>();
		for (String line = line(); !line.isEmpty(); line = line()) {
			fields.add(line);
		}
		return fields;
	}

	private String line() throws IOException {
		StringBuilder line = new StringBuilder();
		for (byte next = read(1)[0]; next != '\n'; next = read(1)[0]) {
			line.append((char) (next & 0xff));
		}
		return line.toString().strip();
	}

	@Override
	public void close() throws IOException {
		this.socket.close();
	}

}
