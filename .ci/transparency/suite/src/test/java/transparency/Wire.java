package transparency;

import java.io.BufferedInputStream;
import java.io.ByteArrayOutputStream;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.net.Socket;
import java.util.ArrayList;
import java.util.List;

/** An HTTP/1.1 connection that mends nothing, as a real client would. */
final class Wire implements AutoCloseable {

	private final Socket socket;

	private final InputStream in;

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
		for (byte[] chunk = chunk(); chunk.length > 0; chunk = chunk()) {
			body.write(chunk);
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
		if (status.contains(" 100 ")) {
			fields();
			status = line();
		}
		return new Answer(status, fields(), new byte[0], List.of());
	}

	boolean isReusable() {
		try {
			Answer answer = ask(Question.of("GET /ping"));
			return answer.status().equals("HTTP/1.1 200 OK") && answer.text().equals("pong");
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

	private byte[] chunk() throws IOException {
		byte[] chunk = read(Integer.parseInt(line(), 16));
		if (chunk.length > 0) {
			line();
		}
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
