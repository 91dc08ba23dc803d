package io.apachemod.mod.compress.internal.coding;

import java.lang.management.ManagementFactory;
import java.lang.reflect.Field;
import java.lang.reflect.Method;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.Objects;

import org.apache.commons.logging.LogFactory;
import org.jspecify.annotations.Nullable;

/**
 * Memory outside the heap that is freed when it is closed. The JDK's own buffers wait for
 * a garbage collection.
 */
final class DirectMemory implements AutoCloseable {

	private static final String LIMIT_OPTION = "-XX:MaxDirectMemorySize=";

	private static final @Nullable Allocator ALLOCATOR = findAllocator();

	private final ByteBuffer buffer;

	private final AutoCloseable release;

	private DirectMemory(ByteBuffer buffer, AutoCloseable release) {
		this.buffer = buffer;
		this.release = release;
	}

	/** Returns how much the JVM allows in all, or zero if none could be freed. */
	static long limit() {
		return (ALLOCATOR != null) ? limit(ManagementFactory.getRuntimeMXBean().getInputArguments()) : 0;
	}

	static long limit(List<String> jvmOptions) {
		long limit = Runtime.getRuntime().maxMemory();
		for (String option : jvmOptions) {
			if (option.startsWith(LIMIT_OPTION)) {
				String size = option.substring(LIMIT_OPTION.length());
				int unit = 1 + "kmgt".indexOf(Character.toLowerCase(size.charAt(size.length() - 1)));
				String digits = (unit > 0) ? size.substring(0, size.length() - 1) : size;
				limit = (digits.matches("0[xX].*") ? Long.decode(digits) : Long.parseLong(digits)) << (10 * unit);
			}
		}
		return limit;
	}

	/** Only the calling thread may use and close it. */
	static DirectMemory allocate(int size) {
		try {
			return Objects.requireNonNull(ALLOCATOR).allocate(size);
		}
		catch (ReflectiveOperationException ex) {
			throw new IllegalStateException("Cannot allocate " + size + " bytes outside the heap", ex);
		}
	}

	private static @Nullable Allocator findAllocator() {
		try {
			Allocator allocator = (Runtime.version().feature() >= 22) ? arenas() : cleanedBuffers();
			allocator.allocate(1).close();
			return allocator;
		}
		catch (ReflectiveOperationException | RuntimeException | LinkageError ex) {
			LogFactory.getLog(DirectMemory.class)
				.info("This JVM cannot free direct memory at once, so large bodies are compressed as streams: " + ex);
			return null;
		}
	}

	private static Allocator arenas() throws ReflectiveOperationException {
		Class<?> type = Class.forName("java.lang.foreign.Arena");
		Method open = type.getMethod("ofConfined");
		Method allocate = type.getMethod("allocate", long.class);
		Method view = allocate.getReturnType().getMethod("asByteBuffer");
		return (size) -> {
			AutoCloseable arena = (AutoCloseable) open.invoke(null);
			return new DirectMemory((ByteBuffer) view.invoke(allocate.invoke(arena, (long) size)), arena);
		};
	}

	/** The only way before Java 22. Later releases warn of it. */
	private static Allocator cleanedBuffers() throws ReflectiveOperationException {
		Class<?> type = Class.forName("sun.misc.Unsafe");
		Field instance = type.getDeclaredField("theUnsafe");
		instance.setAccessible(true);
		Object unsafe = instance.get(null);
		Method clean = type.getMethod("invokeCleaner", ByteBuffer.class);
		return (size) -> {
			ByteBuffer buffer = ByteBuffer.allocateDirect(size);
			return new DirectMemory(buffer, () -> clean.invoke(unsafe, buffer));
		};
	}

	/** Neither it nor a view of it may be touched after the close. */
	ByteBuffer buffer() {
		return this.buffer;
	}

	@Override
	public void close() {
		try {
			this.release.close();
		}
		catch (Exception ex) {
			throw new IllegalStateException("Cannot free memory outside the heap", ex);
		}
	}

	private interface Allocator {

		DirectMemory allocate(int size) throws ReflectiveOperationException;

	}

}
