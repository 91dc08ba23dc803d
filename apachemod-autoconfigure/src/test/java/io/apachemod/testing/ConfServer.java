package io.apachemod.testing;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;

import io.apachemod.engine.Reloader;

/**
 * An application whose httpd.conf a test rewrites. A {@code ~} separates lines, and
 * {@code ${ROOT}} is the file's directory.
 */
public record ConfServer(TestServer server, Path root) implements AutoCloseable {

	public static ConfServer start(Wire wire, Path root, String yaml, Class<?>... sources) {
		return start(WebStack.current(), wire, root, yaml, sources);
	}

	public static ConfServer start(WebStack stack, Wire wire, Path root, String yaml, Class<?>... sources) {
		return new ConfServer(
				TestServer.start(stack, wire,
						"apachemod.config-file: '" + write(root.resolve("httpd.conf"), "") + "'\n" + yaml, sources),
				root);
	}

	public TestServer load(String lines) {
		write("httpd.conf", "Define ROOT \"" + this.root + "\"~Define PORT " + this.server.port() + "~" + lines);
		this.server.bean(Reloader.class).reload();
		return this.server;
	}

	public void write(String name, String lines) {
		write(this.root.resolve(name), lines);
	}

	private static Path write(Path file, String lines) {
		try {
			Files.createDirectories(file.getParent());
			return Files.writeString(file, lines.replaceAll("(?<!=)~", "\n"));
		}
		catch (IOException ex) {
			throw new UncheckedIOException(ex);
		}
	}

	@Override
	public void close() {
		this.server.close();
	}

}
