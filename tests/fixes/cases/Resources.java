package resources;

import java.io.*;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Scanner;

public class Resources {
	static int open;
	static InputStream kept;

	static class Counted extends FileInputStream {
		Counted(File file) throws FileNotFoundException {
			super(file);
			open++;
		}

		@Override
		public void close() throws IOException {
			if (getFD().valid()) open--;
			super.close();
		}
	}

	// resource-leak, offered: Use try-with-resources
	static String neverClosed(File file) throws IOException {
		BufferedReader reader = new BufferedReader(new InputStreamReader(new Counted(file)));
		return reader.readLine();
	}

	// resource-leak, safe: Use try-with-resources
	static void closedLast(File file, List<String> out) throws IOException {
		InputStream in = new FileInputStream(file); // the header
		out.add("""
			first:
			""" + in.read());

		out.add("more");
		in.close();
		out.add("closed");
	}

	// resource-leak, offered: Use try-with-resources
	static int localOutlivesIt(File file) throws IOException {
		InputStream in = new Counted(file);
		InputStream buffered = new BufferedInputStream(in);
		int first = buffered.read();
		return first;
	}

	// resource-leak, safe: Use try-with-resources
	static String unnamed(File file) throws IOException {
		return new Scanner(file).next();
	}

	// resource-leak, safe: Use try-with-resources
	static long lines(Path path) throws IOException {
		return Files.lines(path).filter(line -> !line.isEmpty()).count();
	}

	// resource-leak, offered: Use try-with-resources
	static int declaredEarlier(File file) {
		InputStream in = null;
		try {
			in = new Counted(file);
			return in.read();
		} catch (IOException failure) {
			return -1;
		}
	}

	// resource-leak, offered: Use try-with-resources
	static int oneLine(File file) throws IOException { InputStream in = new Counted(file); return in.read(); }

	// resource-leak, offered: Use try-with-resources
	static void buffered(File file) throws IOException {
		Writer plain = new FileWriter(file);
		BufferedWriter out = new BufferedWriter(plain);
		out.write("one\n\ntwo\n");
	}

	// resource-leak, offered: Use try-with-resources
	static void neverFlushed(File file) throws IOException {
		Writer plain = new FileWriter(file);
		plain.write("head");
		BufferedWriter out = new BufferedWriter(plain);
		out.write("lost");
	}

	static class Lease implements AutoCloseable {
		private final InputStream in;

		Lease(File file) throws IOException {
			in = new FileInputStream(file);
		}

		int read() throws IOException {
			return in.read();
		}

		@Override
		public void close() throws IOException {
			in.close();
		}
	}

	// resource-leak, offered: Use try-with-resources
	static int closedTwice(File file) throws IOException {
		Lease lease = new Lease(file);
		int first = lease.read();
		lease.close();
		return first;
	}

	// resource-leak, refused: Use try-with-resources
	static java.sql.ResultSet rowsHandedOn(java.sql.Connection connection) throws java.sql.SQLException {
		java.sql.PreparedStatement query = connection.prepareStatement("select ?");
		query.setInt(1, 1);
		return query.executeQuery();
	}

	// resource-leak, refused: Use try-with-resources
	static Reader handedOn(File file) throws IOException {
		InputStream in = new FileInputStream(file);
		in.skip(3);
		return new InputStreamReader(in);
	}

	static void keep(InputStream in) {
		kept = in;
	}

	// resource-leak, refused: Use try-with-resources
	static void keptByCallee(File file) throws IOException {
		InputStream in = new FileInputStream(file);
		in.skip(3);
		keep(in);
	}

	// resource-leak, refused: Use try-with-resources
	static void closeIsNotHandled(File file) throws FileNotFoundException {
		InputStream in = new FileInputStream(file);
		in.mark(1);
	}

	// resource-leak, refused: Use try-with-resources
	static int reassigned(File file, boolean buffer) throws IOException {
		InputStream in = new FileInputStream(file);
		if (buffer) in = new BufferedInputStream(in);
		return in.read();
	}

	// resource-leak, refused: Use try-with-resources
	static String openedSometimes(File file, boolean wanted) throws IOException {
		return wanted ? new Scanner(file).next() : "";
	}

	// resource-leak, safe: Use try-with-resources
	static String plainReader(File file) throws IOException {
		InputStream in = new FileInputStream(file);
		BufferedReader reader = new BufferedReader(new InputStreamReader(in, "UTF-8"));
		return reader.readLine();
	}

	// resource-leak, safe: Use try-with-resources
	static void flushed(File file) throws IOException {
		Writer out = Files.newBufferedWriter(file.toPath(), java.nio.file.StandardOpenOption.APPEND);
		out.write("more");
		out.flush();
	}

	// resource-leak, offered: Use try-with-resources
	static void flushedSometimes(File file, boolean early) throws IOException {
		Writer out = new FileWriter(file);
		out.write("head");
		if (early) return;
		out.close();
	}

	// resource-leak, safe: Use try-with-resources
	static int socketThatIsClosed(int port) throws IOException {
		java.net.ServerSocket server = new java.net.ServerSocket(port);
		Files.size(Path.of("."));
		int bound = server.getLocalPort();
		server.close();
		return bound;
	}

	// resource-leak, offered: Use try-with-resources
	static int socketThatStaysOpen() throws IOException {
		java.net.ServerSocket server = new java.net.ServerSocket(0);
		return server.getLocalPort();
	}

	// resource-leak, safe: Use try-with-resources
	static int rows(java.sql.Connection connection) throws java.sql.SQLException {
		java.sql.Statement query = connection.createStatement();
		java.sql.ResultSet rows = query.executeQuery("select 1");
		return rows.next() ? rows.getInt(1) : 0;
	}

	public static void main(String[] arguments) throws IOException {
		File file = new File(arguments[0], "data.txt");
		buffered(file);
		List<String> out = new java.util.ArrayList<>();
		closedLast(file, out);
		List<Object> got = List.of(neverClosed(file), out, localOutlivesIt(file), unnamed(file),
				lines(file.toPath()), declaredEarlier(file), oneLine(file), open);
		if (!got.toString().equals("[one, [first:\n111, more, closed], 111, one, 2, 111, 111, 0]")) {
			throw new AssertionError(got);
		}
	}
}
