package io.apachemod.mod.cache.internal.link;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;
import reactor.core.publisher.Mono;

import io.apachemod.mod.cache.internal.store.StoreThreads;

/** The bookmark of a disk store, in a file of its directory. */
public final class FileBookmark implements Bookmark {

	private static final Log logger = LogFactory.getLog(FileBookmark.class);

	/** The line break shows that the file was not torn. */
	private static final Pattern LINE = Pattern.compile("(\\d{1,18}) (\\d{1,18}) (\\S+)\n");

	private final Path file;

	public FileBookmark(Path root) {
		this.file = root.resolve("purges.position");
	}

	/** A store with no such file has never followed a log, so all of this one is news. */
	@Override
	public Mono<PurgeLog.Position> read() {
		return StoreThreads.DISK.<PurgeLog.Position>blocking(() -> {
			if (Files.notExists(this.file)) {
				return PurgeLog.Position.START;
			}
			Matcher line = LINE.matcher(Files.readString(this.file));
			return line.matches()
					? new PurgeLog.Position(Long.parseLong(line.group(1)), Long.parseLong(line.group(2)), line.group(3))
					: null;
		}).onErrorComplete();
	}

	/** An older position, or none, only costs entries at the next start. */
	@Override
	public void write(PurgeLog.Position position) {
		StoreThreads.DISK
			.blocking(() -> replace(position.epoch() + " " + position.number() + " " + position.id() + "\n"))
			.subscribe(null, (ex) -> logger.debug("Cannot write " + this.file, ex));
	}

	private synchronized Path replace(String line) throws IOException {
		return Files.move(Files.writeString(this.file.resolveSibling("purges.position.new"), line), this.file,
				StandardCopyOption.ATOMIC_MOVE);
	}

}
