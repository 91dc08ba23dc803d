package shop;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.charset.StandardCharsets;

import jakarta.servlet.AsyncContext;
import jakarta.servlet.ReadListener;
import jakarta.servlet.ServletInputStream;
import jakarta.servlet.ServletOutputStream;
import jakarta.servlet.WriteListener;
import jakarta.servlet.http.HttpServlet;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;

import org.springframework.util.DigestUtils;

/** Reads the body and then writes its digest many times, both without blocking. */
class PumpServlet extends HttpServlet {

	@Override
	protected void service(HttpServletRequest request, HttpServletResponse response) throws IOException {
		response.setContentType("text/plain");
		Pump pump = new Pump(request.startAsync(), request.getInputStream(), response.getOutputStream(),
				Integer.parseInt(request.getParameter("count")));
		request.getInputStream().setReadListener(pump);
	}

	private static final class Pump implements ReadListener, WriteListener {

		private final ByteArrayOutputStream body = new ByteArrayOutputStream();

		private final AsyncContext async;

		private final ServletInputStream in;

		private final ServletOutputStream out;

		private int count;

		private byte[] lines;

		Pump(AsyncContext async, ServletInputStream in, ServletOutputStream out, int count) {
			this.async = async;
			this.in = in;
			this.out = out;
			this.count = count;
		}

		@Override
		public void onDataAvailable() throws IOException {
			byte[] buffer = new byte[1000];
			while (!this.in.isFinished() && this.in.isReady()) {
				this.body.write(buffer, 0, Math.max(0, this.in.read(buffer)));
			}
		}

		@Override
		public void onAllDataRead() {
			this.lines = Pages.lines(DigestUtils.md5DigestAsHex(this.body.toByteArray()))
				.getBytes(StandardCharsets.US_ASCII);
			this.out.setWriteListener(this);
		}

		@Override
		public void onWritePossible() throws IOException {
			while (this.out.isReady()) {
				if (this.count-- == 0) {
					this.async.complete();
					return;
				}
				this.out.write(this.lines);
			}
		}

		@Override
		public void onError(Throwable ex) {
			this.async.complete();
		}

	}

}
