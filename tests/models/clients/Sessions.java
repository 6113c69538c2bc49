import jakarta.persistence.*;
import java.sql.*;
import java.util.*;
import javax.sql.DataSource;
import org.apache.ibatis.session.*;
import org.hibernate.Session;
import org.hibernate.SessionFactory;
import org.springframework.jdbc.core.*;
import org.springframework.jdbc.datasource.DataSourceUtils;
import org.springframework.jdbc.support.JdbcUtils;
import org.springframework.transaction.*;

class Sessions {
    List<?> left(EntityManagerFactory factory) {
        EntityManager manager = factory.createEntityManager(); // expect: resource-leak
        return manager.createQuery("from A").getResultList();
    }
    Object closedOld(javax.persistence.EntityManagerFactory factory) {
        javax.persistence.EntityManager manager = factory.createEntityManager();
        try { return manager.find(Object.class, 1); } finally { if (manager.isOpen()) manager.close(); }
    }
    Query handedOn(EntityManagerFactory factory) {
        return factory.createEntityManager().createQuery("from A");
    }
    void afterClosing(SessionFactory factory, Object row) {
        Session session = factory.openSession();
        session.close();
        session.persist(row); // expect: use-after-close
    }
    void current(SessionFactory factory, Object row) {
        factory.getCurrentSession().persist(row);
    }
    void committedTwice(EntityManager manager) {
        manager.getTransaction().begin();
        manager.getTransaction().commit();
        manager.getTransaction().commit(); // expect: illegal-state
    }
    void batches(Session session, List<Object> rows) {
        for (Object row : rows) {
            session.beginTransaction();
            session.persist(row);
            session.getTransaction().commit();
        }
        session.beginTransaction();
        session.getTransaction().commit();
    }
    int mybatis(SqlSessionFactory factory) {
        SqlSession session = factory.openSession(); // expect: resource-leak
        return session.update("touch");
    }
    long streamed(JdbcTemplate jdbc, RowMapper<String> mapper) {
        return jdbc.queryForStream("select", mapper).count(); // expect: resource-leak
    }
    void helpers(DataSource source) throws SQLException {
        Connection connection = source.getConnection();
        Statement statement = null;
        try {
            statement = connection.createStatement();
            statement.execute("select");
        } finally {
            JdbcUtils.closeStatement(statement);
            DataSourceUtils.releaseConnection(connection, source);
        }
    }
    void earlyReturn(PlatformTransactionManager manager, List<Object> rows) {
        TransactionStatus status = manager.getTransaction(null); // expect: resource-leak
        if (rows.isEmpty()) return;
        manager.commit(status);
    }
    void rolledBack(PlatformTransactionManager manager, Runnable work) {
        TransactionStatus status = manager.getTransaction(null);
        try {
            work.run();
            manager.commit(status);
        } catch (RuntimeException failure) {
            manager.rollback(status);
        }
    }
}
